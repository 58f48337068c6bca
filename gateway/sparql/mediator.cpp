#include "gateway/sparql/mediator.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "converters/rdf/statements.hpp"
#include "gateway/sparql/engine/evaluator.hpp"
#include "gateway/sparql/fetch.hpp"
#include "gateway/sparql/records.hpp"

namespace latticegate::sparql {
namespace {

/// Counts what writing the results will take, in the wordiest format.
void reserve_output(const Results& results, Budget& budget) {
    constexpr std::size_t markup = 200, copies = 2;
    budget.hold(results.rows * markup);
    for (const Term* term : results.cells) {
        if (term != nullptr)
            budget.hold(markup + copies * (term->value.size() + term->datatype.size()));
    }
}

Results graph_results(const Graph& graph, const Query& query) {
    Results results = results_of({}, query.prefixes);
    results.rows = graph.all().size();
    for (const Fact& fact : graph.all()) {
        for (const TermId id : fact) results.cells.push_back(graph.terms()[id]);
    }
    return results;
}

Results evaluate(const Query& query, const Graph& graph) {
    Evaluator evaluator(graph, query);
    const Table table = evaluator.solve(*query.pattern);
    if (query.form == Query::Form::ask)
        return {query.form, {}, std::min<std::size_t>(table.size(), 1)};
    if (query.form == Query::Form::construct) {
        Graph made(graph.terms());
        evaluator.construct(query.construct, table, made);
        return graph_results(made, query);
    }
    Results results{.rows = table.size()};
    const std::vector<Variable>& columns = query.pattern->variables;
    for (const Variable column : columns) results.columns.push_back(query.names[column]);
    graph.terms().budget().hold(table.size() * columns.size() * sizeof(void*));
    results.cells.reserve(table.size() * columns.size());
    for (std::size_t row = 0; row < table.size(); ++row) {
        for (const Variable column : columns)
            results.cells.push_back(graph.terms()[table[row][column]]);
    }
    return results;
}

/// Goes from stage to stage. One thread at a time has it.
class Inquiry : public std::enable_shared_from_this<Inquiry> {
public:
    Inquiry(Prepared prepared, std::function<void(const Outcome&)> done)
        : prepared_(std::move(prepared)),
          done_(std::move(done)),
          time_left_(linked_data_of(prepared_.gateway.config())->evaluation) {
        outcome_.notes = prepared_.unfolding.notes;
    }

    void start() {
        std::vector<RecordSearch> searches;
        for (const Demand& demand : prepared_.unfolding.demands) {
            note_guess(demand.query);
            if (!demand.joined) add_searches(demand.query, searches);
        }
        send(searches, prepared_.unfolding.records);
    }

private:
    void add_gap(Gap gap) {
        std::vector<Gap>& gaps = outcome_.gaps;
        add_once(gaps, std::move(gap));
    }

    void note_guess(const lattice::Query& query) {
        const std::string top =
            rdf::property_of(prepared_.vocabularies->lattice(), lattice::attr::top);
        if (contains(prepared_.query.iris, top)) return;
        query.for_each_leaf([this](const lattice::Condition& condition) {
            if (condition.attribute != lattice::attr::top) return;
            add_gap({Gap::Kind::approximate, "",
                     "the value of a property that is a variable is sought as words, which does "
                     "not find links, pages or computed values"});
        });
    }

    void send(const std::vector<RecordSearch>& searches, const std::vector<std::string>& iris) {
        searches_ += searches.size();
        fetch(prepared_, searches, iris, deadline_,
              [self = shared_from_this()](std::vector<Fetched> fetched) {
                  self->prepared_.gateway.runtime().post(
                      net::Lane::sparql,
                      [self, fetched = std::move(fetched)]() mutable { self->go_on(fetched); });
              });
    }

    void go_on(std::vector<Fetched>& fetched) {
        const auto began = net::Clock::now();
        Budget budget(time_left_, prepared_.request.stop);
        Terms terms(budget);
        try {
            take(fetched);
            Graph graph(terms);
            records_.describe(prepared_.query, *prepared_.vocabularies, prepared_.gateway,
                              prepared_.iris, graph);
            if (++stage_ < prepared_.unfolding.stages) {
                const std::vector<RecordSearch> searches = joined_searches(graph);
                time_left_ -=
                    std::chrono::floor<std::chrono::milliseconds>(net::Clock::now() - began);
                return send(searches, {});
            }
            outcome_.records = records_.size();
            outcome_.results = prepared_.gives_whole_graph ? graph_results(graph, prepared_.query)
                                                           : evaluate(prepared_.query, graph);
            reserve_output(outcome_.results, budget);
        } catch (const Error& error) {
            outcome_.failure = error;
        }
        done_(outcome_);
    }

    /// Throws Error if no database has answered anything.
    void take(std::vector<Fetched>& fetched) {
        for (Fetched& one : fetched) {
            has_answer_ |= one.answered;
            for (Gap& gap : one.gaps) add_gap(std::move(gap));
            if (one.iri.empty()) {
                records_.add(std::move(one.results));
            } else if (!one.results.empty()) {
                records_.add_named(one.iri, std::move(one.results.front()));
            }
        }
        if (has_answer_ || fetched.empty()) return;
        std::vector<std::string> causes;
        bool has_failure = false;
        for (const Gap& gap : outcome_.gaps) {
            has_failure |= gap.kind == Gap::Kind::failed;
            if (!gap.database.empty()) causes.push_back(gap.database + ": " + gap.message);
        }
        throw Error(
            has_failure ? Fault::unavailable : Fault::unsupported_index,
            fmt::format("no database {}: {}", has_failure ? "answered" : "can run this query",
                        fmt::join(causes, "; ")));
    }

    /// The condition for each value that the records so far give the demand's variable.
    std::vector<lattice::Query> conditions_for(const Demand& demand, const Graph& graph) {
        constexpr std::size_t most_values = 500;
        const Table table = Evaluator(graph, prepared_.query).solve(*demand.given);
        const std::string& name = prepared_.query.names[*demand.joined];
        Conditions conditions(*prepared_.vocabularies, graph.terms().budget());
        std::unordered_set<TermId> seen;
        std::vector<lattice::Query> each;
        for (std::size_t row = 0; row < table.size(); ++row) {
            const TermId id = table[row][*demand.joined];
            if (!seen.insert(id).second) continue;
            if (seen.size() > most_values) {
                add_gap({Gap::Kind::truncated, "",
                         fmt::format("?{} has too many values to search for", name)});
                break;
            }
            lattice::Query condition;
            if (const Term* value = graph.terms()[id])
                condition = conditions.necessary(*demand.pattern, demand.focus,
                                                 {{*demand.joined, {*value}}});
            if (condition.is_everything()) {
                add_gap({Gap::Kind::approximate, "",
                         fmt::format("?{} has a value that cannot be searched for", name)});
            } else {
                each.push_back(std::move(condition));
            }
        }
        return each;
    }

    std::vector<RecordSearch> joined_searches(const Graph& graph) {
        std::vector<RecordSearch> searches;
        for (const Demand& demand : prepared_.unfolding.demands) {
            if (demand.joined && demand.stage == stage_)
                add_searches(lattice::Query::any_of(conditions_for(demand, graph)), searches);
        }
        const bool is_late = net::Clock::now() >= deadline_;
        const std::size_t allowed = is_late ? 0 : most_searches - searches_;
        if (searches.size() > allowed) {
            searches.resize(allowed);
            add_gap({Gap::Kind::truncated, "",
                     is_late ? "the deadline passed before every search of a join was sent"
                             : fmt::format("a join needs more than {} searches", most_searches)});
        }
        return searches;
    }

    Prepared prepared_;
    std::function<void(const Outcome&)> done_;
    net::Deadline deadline_ = net::Clock::now() + prepared_.gateway.config().deadline;
    std::chrono::milliseconds time_left_;
    std::size_t stage_ = 0, searches_ = 0;
    bool has_answer_ = false;
    Records records_;
    Outcome outcome_;
};

}  // namespace

std::string_view name_of(Gap::Kind kind) {
    constexpr std::string_view names[] = {"failed", "truncated", "approximate", "skipped"};
    return names[static_cast<std::size_t>(kind)];
}

std::string Gap::text() const {
    return fmt::format("{}{}{}: {}", database, database.empty() ? "" : ": ", name_of(kind),
                       message);
}

void answer(Prepared prepared, std::function<void(const Outcome&)> done) {
    std::make_shared<Inquiry>(std::move(prepared), std::move(done))->start();
}

}  // namespace latticegate::sparql
