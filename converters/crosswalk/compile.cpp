// Compiles crosswalk files to tables, and reports every mistake in them.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "converters/crosswalk/crosswalk.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters {
namespace {

std::vector<const Setting*> items_of(const Setting& table, std::string_view key) {
    const Setting* setting = table.find(key);
    return setting != nullptr ? setting->items() : std::vector<const Setting*>{};
}

std::span<const Setting> entries_of(const Setting& table, std::string_view key) {
    const Setting* setting = table.find(key);
    return setting != nullptr ? setting->entries() : std::span<const Setting>{};
}

std::string text_of(const Setting& table, std::string_view key) {
    const Setting* setting = table.find(key);
    return setting != nullptr ? setting->text().value_or("") : "";
}

bool flag_of(const Setting& table, std::string_view key) {
    const Setting* setting = table.find(key);
    return setting != nullptr && setting->flag().value_or(false);
}

template <typename Value>
std::string unknown(std::string_view what, const std::string& name, const ByName<Value>& known) {
    std::vector<std::string> names;
    names.reserve(known.size());
    for (const auto& entry : known) names.push_back(entry.first);
    return fmt::format("unknown {} \"{}\"{}", what, name, suggestion(name, names));
}

/// Null, with a problem, if `name` names nothing in `known`.
template <typename Value>
const Value* look_up(const Setting& name, std::string_view what, const ByName<Value>& known) {
    const auto text = name.text();
    if (!text) return nullptr;
    if (const auto found = known.find(*text); found != known.end()) return &found->second;
    name.complain(unknown(what, *text, known));
    return nullptr;
}

Codes codes_of(const Setting& place, std::string_view letters) {
    Codes codes;
    if (letters.empty() || !std::all_of(letters.begin(), letters.end(), is_alphanumeric)) {
        place.complain("subfield codes are letters and digits, as in \"abc\"");
        return codes;
    }
    for (const char code : letters) codes.set(code);
    return codes;
}

FieldTest read_test(const Setting& entry) {
    entry.allow_only({"leader", "is", "ind1", "ind2", "subfields", "type", "words"});
    FieldTest test;
    if (const Setting* leader = entry.find("leader")) {
        test.position = leader->integer(0, leader_size - 1).value_or(0);
        test.characters = text_of(entry, "is");
        if (test.characters.empty())
            entry.complain("say what the leader has there, as in is = \"ab\"");
    } else if (entry.find("ind1") != nullptr || entry.find("ind2") != nullptr) {
        test.on = entry.find("ind1") != nullptr ? FieldTest::On::ind1 : FieldTest::On::ind2;
        test.characters = text_of(entry, test.on == FieldTest::On::ind1 ? "ind1" : "ind2");
    } else if (entry.find("subfields") != nullptr) {
        test.on = FieldTest::On::subfields;
        test.codes = codes_of(entry, text_of(entry, "subfields"));
    } else if (entry.find("type") != nullptr) {
        test.on = FieldTest::On::type;
    } else {
        entry.complain("a test needs one of: leader, ind1, ind2, subfields, type");
    }
    for (const Setting* word : items_of(entry, test.on == FieldTest::On::type ? "type" : "words")) {
        test.words.push_back(lattice::Words(word->text().value_or("")).joined());
    }
    return test;
}

const Form* form_of(const Setting* name) {
    std::vector<std::string> names;
    for (const Form& form : forms()) names.emplace_back(form.name);
    const auto index = name != nullptr ? name->choice(names) : std::nullopt;
    return index ? &forms()[*index] : nullptr;
}

/// Builds one crosswalk from the shipped file and then the user's.
class Compiler {
public:
    explicit Compiler(const lattice::Lattice& lattice) : lattice_(&lattice) {}

    void add(const Setting& root) {
        root.allow_only(
            {"replace", "identity", "tables_of", "rules", "tests", "tables", "conclusive"});
        if (flag_of(root, "replace")) crosswalk_ = {};
        if (flag_of(root, "identity")) use_identity();
        if (const Setting* name = root.find("tables_of")) borrow_tables(*name);
        for (const Setting& entry : entries_of(root, "tests"))
            tests_[entry.key()] = read_test(entry);
        for (const Setting& table : entries_of(root, "tables")) add_table(table);
        for (const Setting* rule : items_of(root, "rules")) add_rule(*rule);
        if (const Setting* conclusive = root.find("conclusive")) add_conclusive(*conclusive);
        if (const auto found = tests_.find("abbreviated"); found != tests_.end()) {
            crosswalk_.abbreviated = found->second;
        }
    }

    /// Adds what `identity` stands for, now that every rule is known.
    Crosswalk finish() && {
        for (std::size_t i = 0; identity_ && i < lattice_->size(); ++i) {
            const auto id = static_cast<lattice::AttributeId>(i);
            const std::string& name = (*lattice_)[id].name;
            if (crosswalk_.by_name.contains(name)) continue;
            CrosswalkRule& rule = crosswalk_.rules.emplace_back();
            rule.codes.set('a');
            rule.form = &forms().front();
            rule.to = id;
            rule.rank = CrosswalkRule::Rank::first;
            rule.feeds_keywords = lattice_->covers(lattice::attr::keywords, id);
            select(name, true);
        }
        return std::move(crosswalk_);
    }

private:
    void use_identity() {
        identity_ = true;
        std::replace(crosswalk_.conclusive.begin(), crosswalk_.conclusive.end(), Conclusive::never,
                     Conclusive::when_present);
    }

    void borrow_tables(const Setting& name) {
        const std::string path = fmt::format("crosswalks/{}.toml", name.text().value_or(""));
        const auto text = shipped_file(path);
        if (!text) {
            name.complain(R"(tables_of names a built-in crosswalk, such as "dc")");
            return;
        }
        Problems reported_with_that_file;
        const Setting other = Setting::parse(*text, path, reported_with_that_file);
        for (const Setting& table : entries_of(other, "tables")) add_table(table);
    }

    void add_table(const Setting& table) {
        auto& values = tables_[table.key()];
        if (!values) values = std::make_shared<ByName<std::string>>();
        for (const Setting& entry : table.entries()) {
            for (const Setting* key : entry.items()) {
                (*values)[ascii_lower(key->text().value_or(""))] = entry.key();
            }
        }
    }

    void add_conclusive(const Setting& table) {
        const std::vector<std::string> keys{"never", "when_present", "when_possible",
                                            "unless_abbreviated", "always"};
        table.allow_only(keys);
        for (std::size_t i = 0; i < keys.size(); ++i) {
            for (const auto id : attributes(table, keys[i])) {
                crosswalk_.conclusive[id] = static_cast<Conclusive>(i);
            }
        }
    }

    [[nodiscard]] std::vector<lattice::AttributeId> attributes(const Setting& table,
                                                               std::string_view key) const {
        std::vector<lattice::AttributeId> ids;
        for (const Setting* item : items_of(table, key)) {
            const auto name = item->text();
            if (!name) continue;
            if (const auto id = lattice_->find_any(*name)) {
                ids.push_back(*id);
            } else {
                item->complain(fmt::format("unknown attribute \"{}\"{}", *name,
                                           suggestion(*name, lattice_->names())));
            }
        }
        return ids;
    }

    [[nodiscard]] std::vector<FieldTest> tests(const Setting& entry, std::string_view key) const {
        std::vector<FieldTest> list;
        for (const Setting* name : items_of(entry, key)) {
            if (const FieldTest* test = look_up(*name, "test", tests_)) list.push_back(*test);
        }
        return list;
    }

    void read_source(const Setting& entry, CrosswalkRule& rule) const {
        rule.each = entry.find("each") != nullptr;
        const Setting* codes = entry.find(rule.each ? "each" : "subfields");
        if (rule.each && entry.find("subfields") != nullptr)
            entry.complain("give each or subfields, not both");
        rule.codes =
            codes != nullptr ? codes_of(*codes, codes->text().value_or("a")) : Codes().set('a');
        for (const Setting& separator : entries_of(entry, "before")) {
            rule.separators.emplace_back(codes_of(separator, separator.key()),
                                         separator.text().value_or(""));
        }
        if (const auto range = items_of(entry, "positions"); !range.empty()) {
            constexpr int last = 9999;
            rule.offset = range.front()->integer(0, last).value_or(0);
            rule.length = range.back()->integer(rule.offset, last).value_or(last) - rule.offset + 1;
        }
        rule.constant = text_of(entry, "value");
        rule.nonfiling = flag_of(entry, "nonfiling");
        rule.qualifies_id = flag_of(entry, "qualifies_id");
        if (const Setting* name = entry.find("table")) {
            if (const auto* table = look_up(*name, "table", tables_)) rule.table = *table;
        }
        rule.form = form_of(entry.find("as"));
        if (rule.form == nullptr && !rule.table) rule.form = &forms().front();
        rule.unless_form = form_of(entry.find("not_as"));
    }

    void read_destination(const Setting& entry, CrosswalkRule& rule) const {
        if (items_of(entry, "to").size() > 1)
            entry.complain("to names one attribute; add a rule for each");
        for (const auto id : attributes(entry, "to")) rule.to = id;
        rule.maybe = attributes(entry, "maybe");
        if (const Setting* role = entry.find("role")) {
            rule.rank = static_cast<CrosswalkRule::Rank>(
                role->choice({"other", "main", "first"}).value_or(0));
        }
        rule.core = flag_of(entry, "core") || rule.rank != CrosswalkRule::Rank::other;
        rule.feeds_keywords = rule.to && lattice_->covers(lattice::attr::keywords, *rule.to) &&
                              rule.form != nullptr && rule.form->keeps_words && !rule.table &&
                              rule.unless_form == nullptr && rule.constant.empty() &&
                              rule.length == std::string::npos;
    }

    void add_rule(const Setting& entry) {
        entry.allow_only({"from", "when", "unless", "subfields", "each", "before", "positions",
                          "value", "qualifies_id", "table", "as", "not_as", "to", "maybe", "role",
                          "core", "nonfiling"});
        if (entry.find("from") == nullptr ||
            (entry.find("to") == nullptr && entry.find("maybe") == nullptr)) {
            entry.complain(
                R"(a rule needs from, and to or maybe: { from = "590", to = "abstract" })");
        }
        CrosswalkRule& rule = crosswalk_.rules.emplace_back();
        rule.when = tests(entry, "when");
        rule.unless = tests(entry, "unless");
        read_source(entry, rule);
        read_destination(entry, rule);
        for (const Setting* name : items_of(entry, "from"))
            select(name->text().value_or(""), rule.core);
    }

    /// Makes the last rule one for the fields called `name`. In a tag, X stands for any digit.
    void select(std::string name, bool core) {
        const std::size_t wild = name.find('X');
        if (name.size() == 3 && wild != std::string::npos && is_digit(name[0])) {
            for (name[wild] = '0'; name[wild] <= '9'; ++name[wild]) select(name, core);
            return;
        }
        const auto tag = tag_number(name);
        Crosswalk::Selection& selection = tag ? crosswalk_.by_tag[*tag] : crosswalk_.by_name[name];
        const auto index = static_cast<std::uint32_t>(crosswalk_.rules.size() - 1);
        selection.all.push_back(index);
        if (core) selection.core.push_back(index);
    }

    const lattice::Lattice* lattice_;
    Crosswalk crosswalk_;
    bool identity_ = false;
    ByName<FieldTest> tests_;
    ByName<std::shared_ptr<ByName<std::string>>> tables_;
};

}  // namespace

std::shared_ptr<const Crosswalks> compile_crosswalks(
    const std::shared_ptr<const lattice::Lattice>& lattice, const std::vector<CrosswalkFile>& files,
    Problems& problems) {
    const std::size_t known_problems = problems.size();
    constexpr std::string_view folder = "crosswalks/";
    ByName<Compiler> compilers;
    for (const std::string& path : shipped_files(folder)) {
        const std::string name = path.substr(folder.size(), path.rfind('.') - folder.size());
        compilers.try_emplace(name, *lattice)
            .first->second.add(Setting::parse(*shipped_file(path), path, problems));
    }
    for (const CrosswalkFile& file : files) {
        if (const auto found = compilers.find(file.name); found != compilers.end()) {
            found->second.add(Setting::parse(file.text, file.file, problems));
        } else {
            problems.push_back({file.file, 0, unknown("crosswalk", file.name, compilers)});
        }
    }
    if (problems.size() != known_problems) return nullptr;
    auto compiled = std::make_shared<Crosswalks>();
    compiled->lattice = lattice;
    for (auto& [name, compiler] : compilers)
        compiled->by_name.emplace(name, std::move(compiler).finish());
    return compiled;
}

std::shared_ptr<const Crosswalks> shipped_crosswalks(
    const std::shared_ptr<const lattice::Lattice>& lattice) {
    Problems problems;
    auto compiled = compile_crosswalks(lattice, {}, problems);
    throw_if_any(problems);
    return compiled;
}

}  // namespace latticegate::converters
