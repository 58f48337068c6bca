#include "tests/lattice/model.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <stdexcept>

#include <fmt/core.h>

namespace latticegate::lattice::test {
namespace {

using Texts = std::vector<std::string>;

struct Entry {
    const char *word, *stem, *sound;
};
constexpr Entry vocabulary[] = {{"cat", "cat", "c3"}, {"cats", "cat", "c32"},
                                {"cot", "cot", "c3"}, {"cart", "cart", "c63"},
                                {"dog", "dog", "d2"}, {"dogs", "dog", "d2"}};
constexpr const char* masked_words[] = {"ca*", "*s", "c?t", "c*t", "*o*", "dog*"};

Texts split_words(const std::string& text) {
    Texts words(1);
    for (const char c : text) c == ' ' ? (void)words.emplace_back() : words.back().push_back(c);
    return words;
}

bool alike(const std::string& wanted, const std::string& held, Likeness likeness) {
    const auto key = [likeness](const std::string& word) -> std::string {
        for (const Entry& entry : vocabulary) {
            if (word == entry.word) return likeness == Likeness::stem ? entry.stem : entry.sound;
        }
        return word;
    };
    if (fnmatch(wanted.c_str(), held.c_str(), 0) == 0) return true;
    return likeness != Likeness::plain && key(wanted) == key(held);
}

bool in_range(const Term& term, const std::string& year) {
    switch (term.relation) {
        case Relation::less: return year < term.text;
        case Relation::less_or_equal: return year <= term.text;
        case Relation::greater: return year > term.text;
        case Relation::greater_or_equal: return year >= term.text;
        default: return year >= term.text && year <= term.upper;
    }
}

bool has_sequence(const Term& term, const Texts& wanted, const Texts& held, bool opens,
                  bool closes) {
    for (std::size_t at = 0; at + wanted.size() <= held.size(); ++at) {
        bool all = (!opens || at == 0) && (!closes || at + wanted.size() == held.size());
        for (std::size_t i = 0; i < wanted.size(); ++i) {
            all = all && alike(wanted[i], held[at + i], term.likeness);
        }
        if (all) return true;
    }
    return false;
}

bool has_near(const Term& term, const Texts& wanted, const Texts& held) {
    const int size = static_cast<int>(held.size());
    for (int i = 0; i < size; ++i) {
        for (int j = term.ordered ? i : 0; j < size; ++j) {
            if (i != j && std::abs(i - j) <= term.distance &&
                alike(wanted[0], held[i], term.likeness) &&
                alike(wanted[1], held[j], term.likeness)) {
                return true;
            }
        }
    }
    return false;
}

bool term_holds(const Term& term, const Texts& values) {
    const Texts wanted = split_words(term.text);
    const auto some = [&](const auto& test) {
        return std::any_of(values.begin(), values.end(),
                           [&](const std::string& value) { return test(split_words(value)); });
    };
    if (term.relation == Relation::all || term.relation == Relation::any) {
        std::size_t found = 0;
        for (std::size_t i = 0; i < wanted.size(); ++i) {
            found += some([&](const Texts& held) {
                return has_sequence(term, {wanted[i]}, held, term.at_start && i == 0,
                                    term.at_end && i + 1 == wanted.size());
            });
        }
        return term.relation == Relation::all ? found == wanted.size() : found > 0;
    }
    const bool whole = term.relation == Relation::whole;
    return some([&](const Texts& held) {
        if (is_range(term.relation)) return held[0][0] == '1' && in_range(term, held[0]);
        if (term.relation == Relation::near) return has_near(term, wanted, held);
        return has_sequence(term, wanted, held, whole || term.at_start, whole || term.at_end);
    });
}

template <class Leaf, class Test>
bool evaluate(const Tree<Leaf>& tree, const Test& test) {
    const auto child = [&](const Tree<Leaf>& part) { return evaluate(part, test); };
    const auto& parts = tree.children();
    switch (tree.op()) {
        case Op::leaf: return test(tree.leaf());
        case Op::all_of: return std::all_of(parts.begin(), parts.end(), child);
        case Op::any_of: return std::any_of(parts.begin(), parts.end(), child);
        case Op::but_not: return child(tree.left()) && !child(tree.right());
        default: return tree.is_everything();
    }
}

Abilities abilities_needed(const Term& term) {
    Abilities needed = term.at_start ? can::anchoring : 0;
    if (term.relation == Relation::phrase) needed |= can::phrase;
    if (term.relation == Relation::whole) needed |= can::whole;
    if (term.relation == Relation::near) needed |= can::proximity;
    if (is_range(term.relation)) needed |= can::range;
    if (term.likeness == Likeness::stem) needed |= can::stem;
    if (term.likeness == Likeness::sound) needed |= can::sound;
    if (term.text.starts_with('*')) needed |= can::left_truncation;
    if (term.text.ends_with('*')) needed |= can::right_truncation;
    if (term.text.find_first_of("*?", 1) < term.text.size() - 1) needed |= can::masking;
    return needed;
}

}  // namespace

World::World(unsigned seed) : random_(seed) {
    make_lattice();
    make_schema();
    make_records();
    make_rules();
}

void World::make_lattice() {
    const std::size_t count = 3 + below(6);
    std::string toml = "[top]\n[publication-date]\n[a0]\n";
    for (std::size_t i = 1; i < count; ++i) {
        const auto parent = [&] { return one_in(5) ? "top" : 'a' + std::to_string(below(i)); };
        const std::string first = parent(), second = one_in(4) ? parent() : first;
        for (const std::string& piece :
             Texts{"[a", std::to_string(i), "]\nparents=['", first, "','", second, "']\n"}) {
            toml += piece;
        }
    }
    Problems problems;
    lattice_ = Lattice::parse(toml, "random", problems);
    throw_if_any(problems);
    attributes_ = {attr::top};
    for (std::size_t i = 0; i < count; ++i) {
        attributes_.push_back(static_cast<AttributeId>(attr::standard_count + i));
    }
}

void World::make_schema() {
    for (std::size_t i = 1 + below(5); i > 0; --i) {
        Field field{'f' + std::to_string(i), random_attribute()};
        if (one_in(2)) {
            field.abilities = random_() & ~Abilities{can::number | can::date | can::range};
            if ((field.abilities & (can::stem | can::sound)) == 0) field.abilities |= can::text;
        }
        const AttributeId excepted = random_attribute();
        if (one_in(3) && excepted != field.attribute &&
            lattice_->covers(field.attribute, excepted)) {
            field.except = {excepted};
        }
        schema_.fields.push_back(field);
    }
    if (one_in(2)) {
        const Abilities ranged = can::number | can::range;
        schema_.fields.push_back(
            {"year", attr::publication_date, one_in(2) ? ranged : text_abilities});
    }
    if (one_in(3)) schema_.covered.set(attributes_[1 + below(attributes_.size() - 1)]);
    schema_.has_and = !one_in(12);
    schema_.has_or = !one_in(5);
    schema_.has_not = !one_in(5);
    schema_.words_together = one_in(3);
}

bool World::holds(const Field& field, AttributeId attribute) const {
    return lattice_->covers(field.attribute, attribute) &&
           (field.except.empty() || !lattice_->covers(field.except[0], attribute));
}

void World::make_records() {
    // Records keep the schema's word about what its fields cover.
    const auto may_occur = [this](AttributeId attribute) {
        return std::none_of(attributes_.begin(), attributes_.end(), [&](AttributeId general) {
            return schema_.covered[general] && lattice_->covers(general, attribute) &&
                   std::none_of(schema_.fields.begin(), schema_.fields.end(),
                                [&](const Field& field) {
                                    return lattice_->covers(general, field.attribute) &&
                                           holds(field, attribute);
                                });
        });
    };
    records_.resize(24);
    for (ModelRecord& record : records_) {
        for (std::size_t i = 1 + below(5); i > 0; --i) {
            const AttributeId attribute = random_attribute();
            if (may_occur(attribute))
                record.push_back({attribute, random_words(1 + below(4), false)});
        }
        if (!one_in(5)) record.push_back({attr::publication_date, random_year()});
    }
}

void World::make_rules() {
    std::string text;
    for (std::size_t i = 1 + below(4); i > 0; --i) {
        const AttributeId first = random_attribute(), second = random_attribute();
        const auto claim = static_cast<rules::Claim>(below(3));
        pair_fields_.push_back({{fmt::format("pair{}", i)}, first, second, claim});
        text += fmt::format(
            "{} rule pair{}: [{} X]; [{} Y]; count(words(X)) == 1; count(words(Y)) == 1\n"
            "    => emit [\"pair{}\" adj concat(X, \" \", Y)]\n",
            claim == rules::Claim::exact     ? "exact"
            : claim == rules::Claim::partial ? "partial"
                                             : "",
            i, (*lattice_)[first].name, (*lattice_)[second].name, i);
    }
    constexpr const char* forms[] = {
        "rule r{0}: [{1} X] => emit [top X]\n",
        "rule r{0}: [{1} X]; [{2} Y] => emit [{1} X] and [top Y]\n",
        "rule r{0}: [{1} X]; not [{2} _] => emit [{1} X] or [{2} X]\n",
        "exact rule r{0}: [{1} R X] => emit [{1} R X]\n",
        "exact rule r{0}: [{1} X]; [{2} Y] => emit [{1} isbn13(X)]\n"};  // Never gives a value.
    for (std::size_t i = below(3); i > 0; --i) {
        const char* form = forms[below(std::size(forms))];
        const AttributeId first = random_attribute(), second = random_attribute();
        text +=
            fmt::format(fmt::runtime(form), i, (*lattice_)[first].name, (*lattice_)[second].name);
    }
    Problems problems;
    rules_ = rules::load_rules({{"random.rules", text}}, {rules::Purpose::queries, lattice_.get()},
                               problems);
    throw_if_any(problems);
}

Texts World::pairs_in(const PairField& pairs, const ModelRecord& record) const {
    const auto words_of = [&](AttributeId attribute) {
        Texts words;
        for (const ModelValue& value : record) {
            if (!lattice_->covers(attribute, value.attribute)) continue;
            for (const std::string& word : split_words(value.text)) words.push_back(word);
        }
        return words;
    };
    Texts values;
    for (const std::string& x : words_of(pairs.first)) {
        for (const std::string& y : words_of(pairs.second))
            values.push_back(fmt::format("{} {}", x, y));
    }
    if (pairs.claim == rules::Claim::upper) values.emplace_back("cat dog");
    if (pairs.claim == rules::Claim::partial) values.resize(values.size() / 2);
    return values;
}

std::string World::random_words(std::size_t count, bool masks) {
    std::string text;
    for (std::size_t i = 0; i < count; ++i) {
        if (i > 0) text += ' ';
        text += masks && one_in(6) ? masked_words[below(std::size(masked_words))]
                                   : vocabulary[below(std::size(vocabulary))].word;
    }
    return text;
}

Query World::random_condition() {
    if (one_in(6)) {
        const auto relation = static_cast<Relation>(static_cast<int>(Relation::less) + below(5));
        Term term{relation, random_year()};
        if (relation == Relation::within) term.upper = random_year();
        return make_condition(*lattice_, attr::publication_date, term);
    }
    Term term{one_in(2) ? Relation::all : static_cast<Relation>(below(5))};
    const bool near = term.relation == Relation::near;
    term.text = random_words(near || one_in(3) ? 2 : 1, true);
    if (one_in(8)) term.likeness = one_in(2) ? Likeness::stem : Likeness::sound;
    term.at_start = !near && one_in(10);
    term.at_end = !near && one_in(10);
    term.ordered = near && one_in(2);
    term.distance = near ? 1 + static_cast<int>(below(3)) : 0;
    return make_condition(*lattice_, random_attribute(), term);
}

Query World::random_query(int depth) {
    if (one_in(40)) return Query::everything();
    if (depth == 0 || one_in(4)) return random_condition();
    const Query left = random_query(depth - 1), right = random_query(depth - 1);
    if (one_in(4)) return Query::but_not(left, right);
    return one_in(2) ? Query::all_of({left, right}) : Query::any_of({left, right});
}

bool World::is_answer(const Query& query, const ModelRecord& record) const {
    return evaluate(query, [&](const Condition& condition) {
        Texts values;
        for (const ModelValue& value : record) {
            if (lattice_->covers(condition.attribute, value.attribute))
                values.push_back(value.text);
        }
        return term_holds(condition.term, values);
    });
}

const Field& World::field_named(const std::string& name) const {
    for (const Field& field : schema_.fields) {
        if (field.name == name) return field;
    }
    for (const PairField& pairs : pair_fields_) {
        if (pairs.field.name == name) return pairs.field;
    }
    throw std::out_of_range("no field " + name);
}

bool World::is_hit(const NativeQuery& query, const ModelRecord& record) const {
    return evaluate(query, [&](const Clause& clause) {
        for (const PairField& pairs : pair_fields_) {
            if (pairs.field.name == clause.field)
                return term_holds(clause.term, pairs_in(pairs, record));
        }
        const Field& field = field_named(clause.field);
        Texts values;
        for (const ModelValue& value : record) {
            if (holds(field, value.attribute)) values.push_back(value.text);
        }
        Term term = clause.term;
        if (term.likeness == Likeness::plain &&
            (field.abilities & (can::text | can::number)) == 0) {
            term.likeness = (field.abilities & can::stem) != 0 ? Likeness::stem : Likeness::sound;
        }
        return term_holds(term, values);
    });
}

bool World::is_supported(const NativeQuery& query) const {
    if (query.op() == Op::leaf) {
        const Term& term = query.leaf().term;
        const bool several = term.relation == Relation::all && split_words(term.text).size() > 1;
        return (abilities_needed(term) & ~field_named(query.leaf().field).abilities) == 0 &&
               term.relation != Relation::any && term.relation != Relation::within &&
               !term.at_end && (!several || schema_.words_together);
    }
    const bool has_operator = (query.op() == Op::all_of && schema_.has_and) ||
                              (query.op() == Op::any_of && schema_.has_or) ||
                              (query.op() == Op::but_not && schema_.has_not);
    return has_operator &&
           std::all_of(query.children().begin(), query.children().end(),
                       [this](const NativeQuery& child) { return is_supported(child); });
}

}  // namespace latticegate::lattice::test
