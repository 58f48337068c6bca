#include "gateway/search/planning.hpp"

#include "gateway/targets/pending_answer.hpp"

namespace latticegate::search {
namespace {

struct Planned {
    std::optional<Error> failure;
};
using PendingPlans = targets::PendingAnswer<Planned>;

Error planning_lateness(bool /*has_begun*/) {
    return {Fault::congested,
            "not asked, since the query was not planned by the deadline; shorten it, or try again"};
}

void take_turn(net::Runtime& runtime, const std::shared_ptr<ResultSet>& set,
               const std::shared_ptr<PendingPlans>& pending) {
    runtime.post(net::Lane::planning, [&runtime, set, pending] {
        const auto failure = failure_of([&] {
            pending->check();
            set->plan_next();
            pending->check();  // Or the databases would be blamed for having no time left.
        });
        if (failure || set->is_planned()) return pending->answer({failure});
        take_turn(runtime, set, pending);
    });
}

Answer answer_without_plans(const ResultSet& set, const Request& request, const Error& why) {
    Answer page{.start = request.start, .sort = request.arrangement.sort};
    for (const auto& backend : set.backends()) {
        page.databases.push_back(
            {.plan = {.id = backend->database->id, .title = backend->database->title},
             .state = state_after(why.fault()),
             .message = why.what(),
             .fault = why.fault()});
    }
    return page;
}

}  // namespace

bool has_large_plans(const lattice::Lattice& lattice, const Request& request,
                     std::size_t databases) {
    constexpr std::size_t long_query = 512,
                          much_work = 25'000;  // In bytes, and bytes times databases.
    const std::size_t bytes = to_string(lattice, request.query).size();
    return bytes > long_query || bytes * databases > much_work;
}

void plan_in_lane(net::Runtime& runtime, std::shared_ptr<ResultSet> set, const Request& request,
                  std::function<void(std::optional<Answer>)> done) {
    auto planned = [set, request, done = std::move(done)](const Planned& outcome) {
        if (!outcome.failure) return done(std::nullopt);
        done(answer_without_plans(*set, request, *outcome.failure));
    };
    take_turn(runtime, set,
              PendingPlans::start(runtime, request.deadline, request.stop, planning_lateness,
                                  std::move(planned)));
}

}  // namespace latticegate::search
