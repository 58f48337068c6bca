#include "gateway/search/resolve.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/search/backend.hpp"
#include "gateway/search/browse/browse.hpp"
#include "gateway/search/copies.hpp"
#include "gateway/search/result_id.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::search {
namespace {

namespace attr = lattice::attr;
using lattice::Query;

constexpr std::size_t most_read = 300;      // Of one search's records.
constexpr std::size_t editions_read = 100;  // From each database.
constexpr std::chrono::milliseconds wait_for_editions{
    2000};  // With the databases that the id does not name.

/// `everything` if the text has no word.
Query words(const lattice::Lattice& lattice, lattice::AttributeId attribute, std::string text) {
    std::erase_if(text, [](char c) { return c == '*' || c == '?'; });
    if (split_term(lattice, attribute, text).empty()) return Query::everything();
    return make_condition(lattice, attribute, {.text = std::move(text)});
}

/// The searches that should find the record, the narrowest first.
std::vector<Query> queries_for(const lattice::Lattice& lattice, const ResultKey& key) {
    const Query title = words(lattice, attr::title, key.title);
    std::vector<Query> queries;
    for (const Query& query :
         {words(lattice, attr::record_id, key.source_id), words(lattice, attr::isbn, key.isbn),
          Query::all_of({title, words(lattice, attr::initiator, key.name)}), title,
          words(lattice, attr::keywords, key.source_id)}) {
        if (!query.is_everything() && !contains(queries, query)) queries.push_back(query);
    }
    return queries;
}

class Resolution : public std::enable_shared_from_this<Resolution> {
public:
    Resolution(Gateway gateway, std::string id, std::stop_token left,
               std::function<void(Resolved)> done)
        : gateway_(std::move(gateway)),
          id_(std::move(id)),
          key_(parse_result_id(id_)),
          queries_(queries_for(*gateway_.config().lattice, key_)),
          left_(std::move(left)),
          done_(std::move(done)) {}

    [[nodiscard]] const ResultKey& key() const { return key_; }

    void look_in(const Search& search) {
        search.find(id_, [self = shared_from_this()](std::optional<Result> result) {
            if (!result) return self->search_again();
            if (self->next_ > 0) return self->complete(std::move(*result));
            self->finish(std::move(*result));
        });
    }

    /// Asks all databases for the work, to find the record's fellow members and other editions.
    void complete(Result alone) {
        const lattice::Lattice& lattice = *gateway_.config().lattice;
        const Query work = Query::all_of(
            {words(lattice, attr::title, key_.title), words(lattice, attr::initiator, key_.name)});
        const Request request{.query = work,
                              .window = editions_read,
                              .count = 0,
                              .deadline = deadline_,
                              .soft_deadline = wait_for_editions,
                              .stop = left_};
        const Search search = gateway_.open(request);
        search.page(request,
                    [self = shared_from_this(), search, alone = std::move(alone)](const Answer&) {
                        search.find(self->id_, [self, alone](std::optional<Result> merged) {
                            self->finish(merged.value_or(alone));
                        });
                    });
    }

    /// The member that the id names comes first.
    void finish(Result result) {
        const auto named = std::find_if(
            result.members.begin(), result.members.end(), [this](const Member& member) {
                return member.database == key_.database &&
                       key_.compare(member.record) != ResultKey::Likeness::other;
            });
        if (named != result.members.end()) std::rotate(result.members.begin(), named, named + 1);
        done_({std::move(result)});
    }

    void look_up_handle() {
        fetch_by_handle(gateway_, key_.database, catalog::Handle::parse(key_.handle),
                        [self = shared_from_this()](Resolved found) {
                            if (!found.result) return self->done_(std::move(found));
                            const Member& member = found.result->members.front();
                            self->key_ = key_of(member.database, member.record);
                            if (self->key_.title.empty()) return self->done_(std::move(found));
                            self->complete(std::move(*found.result));
                        });
    }

    void search_again() {
        if (!key_.handle.empty()) return look_up_handle();
        if (next_ == queries_.size() || net::Clock::now() >= deadline_ || left_.stop_requested()) {
            return gateway_.runtime().post(
                [self = shared_from_this()] { self->done_({{}, self->failure_}); });
        }
        const Request request{.query = queries_[next_++],
                              .databases = {key_.database},
                              .filter = false,
                              .window = most_read,
                              .count = 0,
                              .deadline = deadline_,
                              .stop = left_};
        const Search search = gateway_.open(request);
        search.page(request, [self = shared_from_this(), search](const Answer& answer) {
            const DatabaseReport& report = answer.databases.front();
            if (report.fault)
                self->failure_.emplace(*report.fault, report.plan.id + ": " + report.message,
                                       report.message);
            if (report.fault == Fault::unreachable) self->next_ = self->queries_.size();
            self->look_in(search);
        });
    }

private:
    Gateway gateway_;
    std::string id_;
    ResultKey key_;
    std::vector<Query> queries_;
    std::stop_token left_;
    std::function<void(Resolved)> done_;
    net::Deadline deadline_ = net::Clock::now() + gateway_.config().deadline;
    std::size_t next_ = 0;
    std::optional<Error> failure_;
};

}  // namespace

void resolve(const Gateway& gateway, const std::string& id, const std::stop_token& left,
             std::function<void(Resolved)> done) {
    // No id of a result has a colon.
    if (id.find(':') != std::string::npos && !harvested_in(gateway.config()).empty()) {
        return fetch_by_handle(gateway, std::string(dbconf::union_database),
                               catalog::Handle::parse(id), std::move(done));
    }
    const auto resolution = std::make_shared<Resolution>(gateway, id, left, std::move(done));
    const auto own = gateway.backends({resolution->key().database});
    if (own.size() != 1 || own.front()->database->id != resolution->key().database) {
        throw Error(Fault::unknown_database, "the id names a database that is not configured");
    }
    if (!resolution->key().handle.empty()) (void)catalog::Handle::parse(resolution->key().handle);
    if (const auto recent = gateway.search_that_showed(id)) return resolution->look_in(*recent);
    resolution->search_again();
}

}  // namespace latticegate::search
