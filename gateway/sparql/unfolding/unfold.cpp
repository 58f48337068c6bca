#include "gateway/sparql/unfolding/unfold.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "gateway/sparql/unfolding/searches.hpp"
#include "gateway/sparql/unfolding/shape.hpp"

namespace latticegate::sparql {
namespace {

constexpr std::string_view advice =
    "give one of its properties a value, as in ?x dc:title \"Hamlet\", or a FILTER with =, IN, "
    "CONTAINS, STRSTARTS, REGEX or a range of years";

/// The part before an OPTIONAL, whose records have been asked for by `stage`.
struct Context {
    PatternPtr pattern = join_of({});
    std::vector<Expression> conditions;
    std::size_t stage = 0;
};

class Unfolder {
public:
    Unfolder(const Query& query, const Vocabularies& vocabularies, const RecordIris& iris,
             Budget& budget)
        : query_(query),
          vocabularies_(vocabularies),
          iris_(iris),
          shapes_(vocabularies, budget),
          conditions_(vocabularies, budget) {}

    Unfolding run() && {
        std::size_t triples = 0;
        walk(*query_.pattern, [&](const Pattern& part) {
            if (part.kind != Pattern::Kind::triple) return;
            ++triples;
            check(part.triple);
        });
        if (triples == 0) {
            throw Error(
                Fault::empty_term,
                "there is nothing to search for; add a pattern such as ?x dc:title \"Hamlet\"");
        }
        result_.stages = cover(query_.pattern, {}) + 1;
        if (result_.demands.empty() && result_.records.empty() && !unknown_.empty())
            throw Error(Fault::unsupported_index, "there is nothing to search for: " + unknown_);
        return std::move(result_);
    }

private:
    void check(const TriplePattern& triple) {
        const auto definitions = vocabularies_.definitions(triple.predicate);
        const Term& object = triple.object.term;
        if (definitions.empty()) {
            std::string note = unknown_property(triple.predicate.term.value);
            if (unknown_.empty()) unknown_ = note;
            add_once(result_.notes, std::move(note));
        } else if (!object.language.empty() || !object.datatype.empty()) {
            add_once(
                result_.notes,
                fmt::format("the built-in properties have plain texts as values, which {} is not",
                            to_string(object)));
        }
    }

    /// Only the last part of a name is compared, or every property of a vocabulary would be near.
    [[nodiscard]] std::string unknown_property(const std::string& iri) const {
        const std::string space = iri.substr(0, iri.find_last_of("#/:") + 1);
        std::vector<std::string> names;
        for (const std::string& known : vocabularies_.properties()) {
            if (known.starts_with(space)) names.push_back(known.substr(space.size()));
        }
        return fmt::format("no vocabulary has the property {}{}", rdf::quoted_iri(iri),
                           names.empty() ? "" : suggestion(iri.substr(space.size()), names));
    }

    [[nodiscard]] std::string name_of(const Subject& subject) const {
        const Node* node = nullptr;
        walk(*subject.parts.front(), [&node](const Pattern& part) {
            if (node == nullptr && part.kind == Pattern::Kind::triple) node = &part.triple.subject;
        });
        if (!node->variable) return to_string(node->term);
        const std::string& name = query_.names[*node->variable];
        return name.empty() ? "[]" : '?' + name;
    }

    /// The terms that the subject can be, if the query lists them and they can only be records.
    [[nodiscard]] std::optional<std::vector<Term>> named(const Subject& subject,
                                                         const Known& known) const {
        for (const auto& [variable, terms] : known) {
            if (subject.focus.variables[variable]) return terms;
        }
        for (const Pattern* part : subject.parts) {
            const TriplePattern& triple = part->triple;
            if (part->kind != Pattern::Kind::triple || triple.subject.variable) continue;
            const auto definitions = vocabularies_.definitions(triple.predicate);
            const auto is_local = [](const Definition& one) {
                return one.is_local(&TriplePattern::subject);
            };
            if (iris_.id_in(triple.subject.term.value) ||
                std::all_of(definitions.begin(), definitions.end(), is_local)) {
                return std::vector{triple.subject.term};
            }
        }
        return std::nullopt;
    }

    /// Makes the demand wait for the values of a variable, if that narrows it.
    bool join(Demand& demand, const PatternPtr& given, std::size_t stage) {
        Variables candidates = given->certain & ~shapes_.local_in(*given);
        walk(*given, [&](const Pattern& part) {
            if (part.kind == Pattern::Kind::extend && given->possible[part.variables[0]])
                candidates.set(part.variables[0]);
        });
        for (const auto& listed : conditions_.known_in(*demand.pattern))
            candidates.reset(listed.first);
        const lattice::Lattice& lattice = vocabularies_.lattice();
        std::optional<Demand> best;
        for (Variable variable = 0; variable < max_variables; ++variable) {
            if (!candidates[variable] || (best && is_selective(lattice, best->query))) continue;
            lattice::Query example = conditions_.necessary(
                *demand.pattern, demand.focus, {{variable, {rdf::literal(example_value)}}});
            if (example == demand.query || example.is_nothing() || example.is_everything())
                continue;
            best = {demand.subject, std::move(example), variable, given,
                    demand.pattern, demand.focus,       stage + 1};
        }
        if (best) demand = std::move(*best);
        return best.has_value();
    }

    /// Orders the subjects that have no selective search of their own. Returns the last stage.
    std::size_t chain(std::vector<Subject> subjects, std::vector<Demand> demands,
                      const PatternPtr& whole, std::size_t stage) {
        while (!demands.empty()) {
            const PatternPtr given = without(whole, subjects);
            std::size_t i = 0;
            while (i < demands.size() && !join(demands[i], given, stage)) ++i;
            if (i == demands.size()) {
                i = 0;
                while (i < demands.size() && demands[i].query.is_everything()) ++i;
            }
            if (i == demands.size()) {
                throw Error(Fault::empty_term,
                            fmt::format("there is nothing to search for to find {}, and catalogues "
                                        "cannot be listed; {}",
                                        demands.front().subject, advice));
            }
            stage = std::max(stage, demands[i].stage);
            result_.demands.push_back(std::move(demands[i]));
            demands.erase(demands.begin() + static_cast<std::ptrdiff_t>(i));
            subjects.erase(subjects.begin() + static_cast<std::ptrdiff_t>(i));
        }
        return stage;
    }

    std::size_t cover_case(const PatternPtr& one_case, const Context& context) {
        const PatternPtr whole =
            filter_of(join_of({context.pattern, one_case}), context.conditions);
        Variables covered = shapes_.local_in(*context.pattern);
        Outline outline = shapes_.outline_of(*one_case, covered);
        std::vector<lattice::Query> searches;
        searches.reserve(outline.subjects.size());
        for (const Subject& subject : outline.subjects) {
            searches.push_back(conditions_.necessary(*whole, subject.focus));
            if (searches.back().is_nothing()) return context.stage;
        }
        std::size_t stage = context.stage;
        for (const Pattern* subquery : outline.wholes) {
            if (!subqueries_.contains(subquery))
                subqueries_[subquery] = cover(subquery->parts[0], {});
            stage = std::max(stage, subqueries_[subquery]);
            covered |= shapes_.local_in(*subquery);
        }
        const Known known = conditions_.known_in(*whole);
        std::vector<Subject> subjects;
        std::vector<Demand> waiting;
        for (std::size_t i = 0; i < outline.subjects.size(); ++i) {
            const Subject& subject = outline.subjects[i];
            if ((subject.focus.variables & covered).any()) continue;
            Demand demand{name_of(subject), searches[i], {}, {}, whole, subject.focus};
            if (const auto terms = named(subject, known)) {
                for (const Term& term : *terms) {
                    if (term.kind == Term::Kind::iri && iris_.id_in(term.value))
                        add_once(result_.records, term.value);
                }
            } else if (is_selective(vocabularies_.lattice(), demand.query)) {
                result_.demands.push_back(std::move(demand));
            } else {
                subjects.push_back(subject);
                waiting.push_back(std::move(demand));
            }
        }
        stage = chain(std::move(subjects), std::move(waiting), whole, stage);
        const std::size_t required = stage;
        for (const Pattern* optional : outline.optionals) {
            stage = std::max(stage, cover(optional->parts[1],
                                          {optional->parts[0], optional->conditions, required}));
        }
        return stage;
    }

    /// Demands the records of the pattern's solutions. Returns the stage that brings the last.
    std::size_t cover(const PatternPtr& pattern, const Context& context) {
        std::size_t stage = context.stage;
        for (const PatternPtr& one_case : shapes_.cases_of(pattern))
            stage = std::max(stage, cover_case(one_case, context));
        return stage;
    }

    const Query& query_;
    const Vocabularies& vocabularies_;
    const RecordIris& iris_;
    Shapes shapes_;
    Conditions conditions_;
    Unfolding result_;
    std::map<const Pattern*, std::size_t> subqueries_;  // Those covered, with their last stage.
    std::string unknown_;  // About the first property that no vocabulary has.
};

}  // namespace

Unfolding unfold(const Query& query, const Vocabularies& vocabularies, const RecordIris& iris,
                 Budget& budget) {
    return Unfolder(query, vocabularies, iris, budget).run();
}

}  // namespace latticegate::sparql
