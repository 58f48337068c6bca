#include "lattice/planner/emission.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {
namespace {

using rules::FunctionError;
using rules::Value;

constexpr std::size_t longest_list = 200;

/// The pieces between blanks, each without the punctuation around it.
std::vector<TermWord> written_words(std::string_view text) {
    constexpr std::string_view around = ",;:.!\"()[]{}/\\-";
    std::vector<TermWord> words;
    for (std::string_view word : split(text, " ")) {
        word = skip_any(word, around);
        word = word.substr(0, word.find_last_not_of(around) + 1);
        if (!Words(word).empty()) words.push_back({{std::string(word)}});
    }
    return words;
}

class EmissionMapper {
public:
    EmissionMapper(const Lattice& lattice, const Schema& schema, Aim aim, std::string& shown)
        : lattice_(lattice), schema_(schema), aim_(aim), shown_(shown) {}

    MappedCondition run(const rules::Emissions& emissions) {
        std::vector<Bound> branches;
        for (const auto& conjunction : emissions) {
            std::vector<Bound> parts;
            for (const rules::Emission& emission : conjunction) {
                if (!shown_.empty()) shown_ += parts.empty() ? " or " : " and ";
                parts.push_back(map(emission));
            }
            branches.push_back(conjoin(parts));
        }
        mapped_.bound = disjoin(branches, aim_);
        mapped_.operation = Operation::rule;
        return std::move(mapped_);
    }

private:
    Bound map(const rules::Emission& emission) {
        const auto relation =
            emission.relation.empty() ? Relation::all : relation_named(emission.relation);
        if (!relation || relation == Relation::near) {
            throw FunctionError(fmt::format("\"{}\" is no relation", emission.relation));
        }
        const bool is_list = emission.value.type() == Value::Type::list;
        const auto values =
            is_list ? std::span(emission.value.list()) : std::span(&emission.value, 1);
        if (values.empty() || values.size() > longest_list) {
            throw FunctionError(
                fmt::format("it emits a list of {} values; from 1 to {} can be searched",
                            values.size(), longest_list));
        }
        std::vector<Bound> each;
        for (const Value& value : values) {
            if (!value.is_scalar()) throw FunctionError("only text and numbers can be searched");
            Term term{*relation, to_nfc(trim(value.as_text()))};
            if (term.text.size() > max_query_bytes) throw FunctionError("it emits too long a term");
            if (relation == Relation::within) split_bounds(term);
            if (each.empty()) shown_ += emission.path[0].name + ' ' + to_string(term);
            each.push_back(emission.quoted ? on_field(emission.path[0].name, std::move(term))
                                           : on_attribute(emission.path[0].name, std::move(term)));
        }
        if (values.size() > 1) shown_ += fmt::format(" (or {} more)", values.size() - 1);
        return disjoin(each, aim_);
    }

    static void split_bounds(Term& term) {
        const std::size_t space = term.text.find(' ');
        if (space == std::string::npos)
            throw FunctionError("\"within\" needs two values, as in \"1990 1995\"");
        term.upper = term.text.substr(space + 1);
        term.text.resize(space);
    }

    Bound on_attribute(const std::string& name, Term term) {
        const auto attribute = lattice_.find(name);
        if (!attribute)
            throw FunctionError(fmt::format("it emits \"{}\", which is no attribute", name));
        try {
            const Query query = make_condition(lattice_, *attribute, std::move(term));
            MappedCondition mapped = map_condition(lattice_, schema_, query.leaf(), aim_);
            add_each_once(mapped_.fields, mapped.fields);
            add_each_once(mapped_.notes, mapped.notes);
            return mapped.bound;
        } catch (const Error& error) {
            throw FunctionError(error.what());
        }
    }

    Bound on_field(const std::string& name, Term term) {
        const auto field = native_field(schema_, name);
        if (!field) return no_bound(aim_);
        std::vector<TermWord> words = written_words(term.text);
        if (words.empty())
            throw FunctionError(fmt::format("it emits \"{}\", which has no word", term.text));
        if (words.size() == 1 && term.relation == Relation::phrase) term.relation = Relation::all;
        const Condition condition{field->attribute, std::move(term)};
        const SplitCondition split{&condition, std::move(words), true};
        const ClauseMaker clauses(lattice_, schema_, split, aim_, mapped_.notes);
        Bound bound = clauses.suits(*field) ? clauses.on({&*field}) : no_bound(aim_);
        if (bound.sendable()) add_each_once(mapped_.fields, {name});
        return bound;
    }

    const Lattice& lattice_;
    const Schema& schema_;
    Aim aim_;
    std::string& shown_;
    MappedCondition mapped_;
};

}  // namespace

MappedCondition map_emissions(const Lattice& lattice, const Schema& schema,
                              const rules::Emissions& emissions, Aim aim, std::string& shown) {
    return EmissionMapper(lattice, schema, aim, shown).run(emissions);
}

}  // namespace latticegate::lattice
