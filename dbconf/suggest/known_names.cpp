// Takes names apart, and looks them up in the lattice and in the table of known names.
#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "base/split.hpp"
#include "dbconf/suggest/evidence.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::dbconf::suggest {
namespace {

using lattice::Lattice;

bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }

/// Elements of MARCXML and PICA XML, which say nothing but in their attributes.
bool is_carrier(std::string_view element) {
    constexpr std::array carriers{"datafield", "controlfield", "subfield", "subf", "tag", "field"};
    return contains(carriers, element);
}

void add_steps(std::string_view step, std::vector<std::string>& steps) {
    std::string_view element = step.substr(0, step.find('['));
    const std::string_view predicates = step.substr(element.size());
    element.remove_prefix(element.find_last_of(":.}") + 1);
    if (element.starts_with('@')) element.remove_prefix(1);
    const bool qualified = predicates.find('=') != std::string_view::npos;
    if (!element.empty() && element != "text()" && !(qualified && is_carrier(element))) {
        steps.emplace_back(element);
    }
    if (!qualified) return;
    std::string_view value = predicates.substr(predicates.find('=') + 1);
    value = skip_any(value, "'\" ");
    value = value.substr(0, value.find_first_of("'\"]"));
    if (!value.empty()) steps.emplace_back(value);
}

Phrase folded(const std::vector<std::string>& steps) {
    Phrase result;
    result.reserve(steps.size());
    for (const std::string& step : steps) {
        // A subfield's code is a letter in its case, and "003@" is not "003".
        std::string plain = step.size() == 1 ? step : ascii_lower(step);
        std::erase_if(plain, [](char c) { return c == '_' || c == '-' || c == ' '; });
        result.push_back(std::move(plain));
    }
    return result;
}

KnownNames read_names() {
    const std::string file = "suggestions/names.toml";
    Problems problems;
    const Setting root = Setting::parse(shipped_file(file).value_or(""), file, problems);
    KnownNames table;
    for (const Setting& entry : root.entries()) {
        entry.allow_only({"names", "words", "values"});
        const auto attribute = Lattice::standard()->find(entry.key());
        if (!attribute) entry.complain("there is no such standard attribute");
        Known& known = table.emplace_back();
        known.attribute = attribute.value_or(lattice::attr::top);
        for (const Setting& list : entry.entries()) {
            for (const Setting* item : list.items()) {
                const std::string text = item->text().value_or("");
                if (list.key() == "names") known.names.push_back(folded(steps_of(text)));
                if (list.key() == "words") known.words.push_back(words_of(text));
                if (list.key() == "values") known.values.push_back(lattice::Words(text).joined());
            }
        }
    }
    throw_if_any(problems);
    return table;
}

/// What the lattice itself calls `name`.
void look_up(const Lattice& lattice, const std::string& name, const std::vector<std::string>& steps,
             double weight, Evidence& evidence) {
    const std::string& last = steps.back();
    const int use = last.starts_with("1=") ? leading_number<int>(last.substr(2)).value_or(0) : 0;
    if (const auto id = lattice.find_bib1(use)) {
        evidence.push_back(
            {*id, 0.98 * weight,
             fmt::format("Bib-1 use attribute {} is \"{}\"", use, lattice[*id].label)});
    }
    std::string dotted = name.substr(name.rfind('/') + 1);
    std::replace(dotted.begin(), dotted.end(), ':', '.');
    const bool is_path = name.find('/') != std::string::npos;
    // "x.author-name" can mean only one thing, as "x.publisher" cannot.
    if (!lattice.find(dotted) && last.find('-') != std::string::npos) dotted = last;
    if (const auto id = lattice.find(dotted)) {
        // Below another element, "title" may be the title of something else.
        const bool own = equal_ignoring_case(dotted, lattice[*id].name);
        evidence.push_back({*id, (is_path ? 0.6 : 0.95) * weight,
                            own ? "it has the attribute's name"
                                : fmt::format("\"{}\" is its name in CQL", dotted)});
    }
}

}  // namespace

Phrase words_of(std::string_view name) {
    std::string spaced;
    for (std::size_t i = 0; i < name.size(); ++i) {
        const char before = i > 0 ? name[i - 1] : ' ';
        const bool hump = is_lower(before) && is_upper(name[i]);
        const bool number = (is_lower(before) || is_upper(before)) && is_digit(name[i]);
        if (hump || number) spaced += ' ';
        spaced += name[i];
    }
    const lattice::Words words(spaced);
    Phrase phrase;
    phrase.reserve(words.size());
    for (std::size_t i = 0; i < words.size(); ++i) phrase.emplace_back(words[i]);
    return phrase;
}

std::vector<std::string> steps_of(std::string_view name) {
    name = trim(name);
    if (name.starts_with("1=")) {
        const std::string_view use = name.substr(0, name.find_first_of(" ,"));
        if (use.size() > 2 && is_digit(use[2])) return {std::string(use)};
        name = use.substr(2);
    }
    std::vector<std::string> steps;
    std::size_t begin = 0;
    int depth = 0;
    for (std::size_t i = 0; i <= name.size(); ++i) {
        if (i == name.size() || (depth == 0 && (name[i] == '/' || name[i] == '$'))) {
            add_steps(trim(name.substr(begin, i - begin)), steps);
            begin = i + 1;
        } else if (name[i] == '[' || name[i] == '{') {
            ++depth;
        } else if (depth > 0 && (name[i] == ']' || name[i] == '}')) {
            --depth;
        }
    }
    return steps;
}

const KnownNames& shipped_names() {
    static const KnownNames table = read_names();
    return table;
}

Evidence by_known_name(const Lattice& lattice, const KnownNames& table, const Clues& clues) {
    const std::vector<std::string> steps = steps_of(clues.name);
    if (steps.empty()) return {};
    Evidence evidence;
    look_up(lattice, clues.name, steps, 1, evidence);
    // A user's lattice need not repeat the standard names.
    if (evidence.empty()) look_up(*Lattice::standard(), clues.name, steps, 0.95, evidence);

    const Phrase path = folded(steps);
    for (const Known& known : table) {
        for (const Phrase& name : known.names) {
            if (name.size() > path.size() ||
                !std::equal(name.rbegin(), name.rend(), path.rbegin())) {
                continue;
            }
            // The more of a path that is known, the surer.
            const double whole = name.size() == path.size() ? 0.88 : 0.5;
            const double weight = name.size() == 1 ? whole : 0.84 + 0.03 * double(name.size());
            std::string shown;
            for (auto step = steps.end() - std::ptrdiff_t(name.size()); step != steps.end();
                 ++step) {
                if (!shown.empty()) shown += '/';
                shown += *step;
            }
            evidence.push_back({known.attribute, std::min(weight, 0.97),
                                fmt::format("\"{}\" is a known name for it", shown)});
        }
    }
    return evidence;
}

}  // namespace latticegate::dbconf::suggest
