// Runs work on an index of the gateway's own, on the lane for searching.
#pragma once

#include "gateway/catalog/sqlite/checkpoint.hpp"
#include "gateway/targets/pending_answer.hpp"

namespace latticegate::targets {

/// Waiting, indexing and searching here are all the gateway's own time. So none of it is a timeout,
/// which would count against the database.
[[nodiscard]] inline Error local_lateness(bool has_begun) {
    return {
        Fault::congested,
        has_begun
            ? "it was still being searched at the deadline; narrow the query or raise \"deadline\""
            : "it was still being indexed, or the gateway was busy, at the deadline; try again"};
}

/// Answers with what `work` returns or throws. `work` takes a catalog::Checkpoint. Blocks.
template <class Result, class Work>
void answer_with(PendingAnswer<Result>& pending, const Work& work) {
    const auto failure = failure_of([&] {
        pending.begin();
        pending.answer(work(catalog::Checkpoint([&pending] { pending.check(); })));
    });
    if (failure) pending.fail(*failure);
}

/// Calls `done` once, on an I/O thread, by the deadline, with what `work` returns or a `failure`.
template <class Result, class Work>
void run_locally(net::Runtime& runtime, net::Deadline deadline, const std::stop_token& stop,
                 std::function<void(Result)> done, Work work) {
    const auto pending =
        PendingAnswer<Result>::start(runtime, deadline, stop, local_lateness, std::move(done));
    runtime.post(net::Lane::searching, [pending, work] { answer_with(*pending, work); });
}

}  // namespace latticegate::targets
