#include "gateway/sparql/fetch.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/core.h>

#include "gateway/search/resolve.hpp"
#include "gateway/search/result_id.hpp"

namespace latticegate::sparql {
namespace {

using Done = std::function<void(std::vector<Fetched>)>;

/// Reads one search, page by page, up to the record cap.
class Pager : public std::enable_shared_from_this<Pager> {
public:
    Pager(const Prepared& prepared, RecordSearch search, net::Deadline deadline, Done done)
        : gateway_(prepared.gateway),
          cap_(linked_data_of(gateway_.config())->records),
          request_{.query = std::move(search.query),
                   .databases = prepared.request.databases,
                   .mapping = prepared.request.mapping,
                   .deadline = deadline,
                   .soft_deadline = std::chrono::milliseconds(0),
                   .stop = prepared.request.stop},
          narrower_(std::move(search.narrower)),
          done_(std::move(done)) {}

    void start() {
        request_.start = 1;
        search_ = gateway_.open(request_);
        next_page();
    }

private:
    void next_page() {
        request_.count = std::min(search::max_page_size, cap_ + 1 - request_.start);
        search_->page(request_, [self = shared_from_this()](search::Answer answer) {
            self->take(std::move(answer));
        });
    }

    void take(search::Answer answer) {
        const bool is_full = answer.results.size() == request_.count;
        request_.start += answer.results.size();
        std::vector<search::Result>& results = fetched_.back().results;
        std::move(answer.results.begin(), answer.results.end(), std::back_inserter(results));
        if (answer.has_more && is_full && request_.start <= cap_) return next_page();
        report(answer);
        if (!answer.has_more || !narrower_ || net::Clock::now() >= request_.deadline)
            return done_(std::move(fetched_));
        request_.query = *std::exchange(narrower_, std::nullopt);
        fetched_.emplace_back();
        start();
    }

    [[nodiscard]] std::string why_truncated(const search::Answer& answer) const {
        if (answer.shortfall == search::Shortfall::deadline) return "the deadline passed";
        if (answer.shortfall == search::Shortfall::budget) return "the budget of rounds ran out";
        return fmt::format("the record cap of {} was reached", cap_);
    }

    void report(const search::Answer& answer) {
        Fetched& fetched = fetched_.back();
        fetched.answered = answer.any_answered();
        if (fetched_.size() > 1) return;  // The narrower search only adds to the first.
        const std::string sought = to_string(*gateway_.config().lattice, request_.query);
        const auto add = [&](Gap::Kind kind, const std::string& database, std::string message) {
            fetched.gaps.push_back({kind, database, std::move(message)});
        };
        bool has_failure = false;
        for (const search::DatabaseReport& report : answer.databases) {
            const lattice::Fidelity fidelity = report.plan.fidelity;
            has_failure |= report.fault.has_value();
            if (report.state == search::State::skipped) {
                add(Gap::Kind::skipped, report.plan.id, report.message);
            } else if (report.state != search::State::ok) {
                add(Gap::Kind::failed, report.plan.id, report.message);
            } else if (is_narrower(fidelity)) {
                add(Gap::Kind::approximate, report.plan.id,
                    fmt::format("it was sent {}, which may miss records that match {}",
                                report.plan.sent, sought));
            }
        }
        if (answer.has_more) {
            add(Gap::Kind::truncated, "",
                fmt::format("{} before all records that match {} were fetched",
                            why_truncated(answer), sought));
        } else if (!fetched.answered && !has_failure) {
            add(Gap::Kind::approximate, "", "no database can search for " + sought);
        } else if (!answer.total_is_exact && !has_failure) {
            add(Gap::Kind::truncated, "", "a database gave only some of its hits for " + sought);
        }
    }

    search::Gateway gateway_;
    std::size_t cap_;
    search::Request request_;
    std::optional<lattice::Query> narrower_;
    Done done_;
    std::optional<search::Search> search_;
    std::vector<Fetched> fetched_ = std::vector<Fetched>(1);
};

/// A record that is not open to the client, or not in its choice of databases, does not exist.
void look_up(const Prepared& prepared, const std::string& iri, const Done& done) {
    const auto chosen =
        dbconf::select_databases(prepared.gateway.config(), prepared.request.databases);
    const auto is_chosen = [chosen](const std::string& id) {
        return std::any_of(chosen.begin(), chosen.end(), [&](auto& one) { return one->id == id; });
    };
    const std::string id = *prepared.iris.id_in(iri);
    std::string database;
    try {
        database = search::parse_result_id(id).database;
    } catch (const Error&) {
        database.clear();
    }
    if (!is_chosen(database)) return done({{.iri = iri, .answered = true}});
    search::resolve(prepared.gateway, id, prepared.request.stop, [=](search::Resolved found) {
        Fetched fetched{.iri = iri, .answered = !found.failure};
        if (found.failure) {
            const Error& failure = *found.failure;
            const bool names_database = failure.what() == database + ": " + failure.detail();
            fetched.gaps.push_back(
                {Gap::Kind::failed, database, names_database ? failure.detail() : failure.what()});
        }
        if (found.result) {
            std::erase_if(found.result->members,
                          [&](auto& one) { return !is_chosen(one.database); });
            fetched.results.push_back(std::move(*found.result));
        }
        done({std::move(fetched)});
    });
}

}  // namespace

void fetch(const Prepared& prepared, const std::vector<RecordSearch>& searches,
           const std::vector<std::string>& iris, net::Deadline deadline, Done done) {
    struct Gathering {
        std::vector<std::vector<Fetched>> slots;
        std::atomic<std::size_t> left;
        Done done;

        void count_down() {
            if (--left > 0) return;
            std::vector<Fetched> all;
            for (auto& slot : slots) std::move(slot.begin(), slot.end(), std::back_inserter(all));
            done(std::move(all));
        }
    };
    const auto gathering = std::make_shared<Gathering>();
    gathering->slots.resize(searches.size() + iris.size());
    gathering->left = gathering->slots.size() + 1;
    gathering->done = std::move(done);
    std::size_t next = 0;
    const auto next_slot = [&]() -> Done {
        return [gathering, slot = next++](std::vector<Fetched> fetched) {
            gathering->slots[slot] = std::move(fetched);
            gathering->count_down();
        };
    };
    for (const RecordSearch& search : searches)
        std::make_shared<Pager>(prepared, search, deadline, next_slot())->start();
    for (const std::string& iri : iris) look_up(prepared, iri, next_slot());
    gathering->count_down();
}

}  // namespace latticegate::sparql
