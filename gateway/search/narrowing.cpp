#include "gateway/search/narrowing.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"

namespace latticegate::search {
namespace {

namespace attr = lattice::attr;
using lattice::Query;
using lattice::Relation;
using merge::Facet;

constexpr std::size_t most_heading_words = 4;
constexpr int last_year = 9999;

/// Catalogues differ in a heading's initials, dates, punctuation and stop words, and in whether
/// they index what follows its first element: a body's department, a person's titles, a qualifier.
/// They agree in the longer plain words of that element.
std::string telling_words(const lattice::Lattice& lattice, lattice::AttributeId attribute,
                          std::string_view heading) {
    const std::size_t after_given_name =
        heading.find(',', std::min(heading.find(','), heading.size()) + 1);
    heading =
        heading.substr(0, std::min({heading.find(". "), heading.find('('), after_given_name}));
    std::vector<std::string> words;
    for (const lattice::TermWord& word : split_term(lattice, attribute, heading)) {
        const auto is_plain = [](char c) { return is_letter(c) || (c & 0x80) != 0; };
        if (std::ranges::all_of(word.text(), is_plain)) add_once(words, word.text());
    }
    const std::size_t least_bytes = attribute == attr::initiator ? 3 : 4;
    const auto is_short = [least_bytes](const std::string& word) {
        return word.size() < least_bytes;
    };
    if (!std::ranges::all_of(words, is_short)) std::erase_if(words, is_short);
    words.resize(std::min(words.size(), most_heading_words));
    return join(words, " ");
}

lattice::Term years_term(int first, int last) {
    const std::string from = fmt::format("{:04}", first), to = fmt::format("{:04}", last);
    if (first == last) return {.text = from};
    if (last == last_year) return {Relation::greater_or_equal, from};
    if (first == 0) return {Relation::less_or_equal, to};
    return {Relation::within, from, to};
}

/// `everything` if one of its values cannot be said.
Query condition_of(const lattice::Lattice& lattice, const merge::Narrowing& narrowing) {
    std::vector<Query> alternatives;
    const auto add = [&](lattice::AttributeId attribute, const lattice::Term& term) {
        Query& condition = alternatives.emplace_back();
        std::ignore = failure_of([&] { condition = make_condition(lattice, attribute, term); });
    };
    for (const auto& [first, last] : narrowing.years())
        add(attr::publication_date, years_term(first, last));
    for (const std::string& value : narrowing.values()) {
        const Facet facet = narrowing.facet();
        if (facet == Facet::language) add(attr::language, {.text = value});
        if (facet == Facet::format) add(attr::format, {.text = value});
        if (facet == Facet::author)
            add(attr::initiator, {.text = telling_words(lattice, attr::initiator, value)});
        if (facet == Facet::subject) {
            const std::string_view heading = merge::main_heading(value);
            add(attr::subject_descriptor,
                {.text = telling_words(lattice, attr::subject_descriptor, heading)});
        }
    }
    return Query::any_of(alternatives);
}

/// A year, a language and a format are read from a record's codes. An index of all its words is
/// unlikely to have those, whatever the lattice says.
lattice::Schema for_coded_values(lattice::Schema schema) {
    std::erase_if(schema.fields, [](const lattice::Field& field) {
        return field.attribute == attr::top || field.attribute == attr::meta;
    });
    return schema;
}

}  // namespace

void plan_narrowings(const lattice::Lattice& lattice,
                     const std::vector<merge::Narrowing>& narrowings, const lattice::Schema& schema,
                     const rules::RuleSet* rules, lattice::Mapping mapping, const CanSend& can_send,
                     lattice::Plan& plan) {
    for (const merge::Narrowing& narrowing : narrowings) {
        if (narrowing.facet() == Facet::database || plan.searches.empty()) continue;
        const bool is_heading = is_among(narrowing.facet(), {Facet::author, Facet::subject});
        const lattice::PreparedQuery condition(lattice, condition_of(lattice, narrowing));
        const lattice::Schema usable = is_heading ? schema : for_coded_values(schema);
        lattice::Plan own = make_plan(condition, usable, rules, lattice::Mapping::complete);
        if (own.searches.empty()) own = make_plan(condition, usable, rules, mapping);
        const bool is_allowed = !is_narrower(own.fidelity) || mapping == lattice::Mapping::closest;
        const bool is_sent = is_allowed && own.searches.size() == 1 && schema.has_and &&
                             can_send(own.searches.front());
        plan.fidelity = lattice::fidelity_of(
            is_wider(plan.fidelity) || !is_sent || is_wider(own.fidelity),
            is_narrower(plan.fidelity) || (is_sent && is_narrower(own.fidelity)));
        if (!is_sent) {
            add_once(plan.notes,
                     fmt::format("it cannot be asked for the facet {}, so its records are "
                                 "narrowed as they arrive",
                                 name_of(narrowing.facet())));
            continue;
        }
        for (lattice::NativeQuery& search : plan.searches)
            search = lattice::NativeQuery::all_of({search, own.searches.front()});
        plan.conditions.insert(plan.conditions.end(), own.conditions.begin(), own.conditions.end());
        for (const lattice::RuleReport& rule : own.rules) {
            if (!rule.conditions.empty()) plan.rules.push_back(rule);
        }
    }
}

}  // namespace latticegate::search
