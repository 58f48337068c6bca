#include "gateway/search/search.hpp"

#include <atomic>
#include <mutex>

#include <fmt/format.h>

#include "gateway/search/core.hpp"
#include "gateway/search/path_mask.hpp"
#include "gateway/search/planning.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/search/results/result_set.hpp"

namespace latticegate::search {
namespace {

ResultSet::Done in_output_lane(net::Runtime& runtime, const std::stop_token& left,
                               ResultSet::Done done) {
    return [&runtime, left, done = std::move(done)](Answer answer) {
        runtime.post(net::Lane::output, [left, done, answer = std::move(answer)]() mutable {
            // Nothing bounds how many clients may have left, so they must cost no stylesheet.
            if (left.stop_requested()) answer.results.clear();
            done(std::move(answer));
        });
    };
}

Request with_masked_previews(Request request, const std::shared_ptr<const PathMask>& mask) {
    if (!mask || !request.preview) return request;
    request.preview = [mask, preview = std::move(request.preview)](Answer so_far) {
        mask->apply(so_far);
        preview(so_far);
    };
    return request;
}

}  // namespace

void check_start(const Request& request) {
    constexpr std::size_t last_start = std::size_t{1} << 48U;
    if (request.start == 0 || request.start > last_start) {
        throw Error(Fault::start_out_of_range,
                    fmt::format("there is no position {}; positions start at 1", request.start),
                    std::to_string(request.start));
    }
}

/// Until it has given a page, a search may move to the set that the other gateways have.
struct Search::Hold {
    std::shared_ptr<Core> core;
    std::string key;
    std::shared_ptr<ResultSet> set;
    std::shared_ptr<const PathMask> mask;
    std::mutex mutex;
    std::atomic<bool> has_answered = false;

    std::shared_ptr<ResultSet> current() {
        const std::lock_guard lock(mutex);
        return set;
    }

    void leave(const std::shared_ptr<ResultSet>& outdated) {
        const std::lock_guard lock(mutex);
        if (set != outdated) return;
        core->cache.forget(key, outdated);
        set = core->cache.add(key, outdated->afresh(), net::Clock::now());
    }
};

Search::Search(std::shared_ptr<Core> core, std::string key, std::shared_ptr<ResultSet> set,
               std::shared_ptr<const PathMask> mask)
    : hold_(new Hold{std::move(core), std::move(key), std::move(set), std::move(mask)}) {}

void Search::page(const Request& request, std::function<void(Answer)> done) const {
    check_start(request);
    const auto set = hold_->current();
    if (!set->is_planned()) {
        Request timed = request;
        timed.deadline = set->deadline_of(request);
        return plan_in_lane(hold_->core->runtime, set, timed,
                            [search = *this, timed, done](std::optional<Answer> instead) {
                                instead ? done(std::move(*instead)) : search.page(timed, done);
                            });
    }
    net::Job outdated;
    if (set->is_shared() && !hold_->has_answered) {
        outdated = [search = *this, set, request, done] {
            search.hold_->leave(set);
            search.page(request, done);
        };
    }
    if (request.runs_stylesheet)
        done = in_output_lane(hold_->core->runtime, request.stop, std::move(done));
    // The set keeps this while it waits, so this must not keep the set.
    auto answered = [hold = std::weak_ptr(hold_), core = std::weak_ptr(hold_->core),
                     key = hold_->key, asked = std::weak_ptr(set), mask = hold_->mask,
                     done = std::move(done)](Answer answer) {
        if (const auto held = hold.lock()) held->has_answered = true;
        const auto shared = core.lock();
        if (const auto answering = asked.lock(); shared && answering)
            shared->cache.note_page(key, answering, answer);
        if (mask) mask->apply(answer);
        done(std::move(answer));
    };
    set->page(with_masked_previews(request, hold_->mask), std::move(answered), std::move(outdated));
}

void Search::find(const std::string& id, std::function<void(std::optional<Result>)> done) const {
    hold_->current()->find(parse_result_id(id), std::move(done));
}

bool Search::suits(const Arrangement& arrangement) const {
    const auto set = hold_->current();
    return set->is_whole() || pushed_down(arrangement, set->backends()) == set->arrangement();
}

std::size_t Search::bytes() const { return hold_->current()->bytes(); }

std::shared_ptr<const void> Search::watch_growth(std::function<void(std::size_t)> grown) const {
    const auto watcher = std::make_shared<const ResultSet::Watcher>(std::move(grown));
    hold_->current()->watch_growth(watcher);
    return watcher;
}

std::uint64_t Search::fingerprint() const { return hold_->current()->fingerprint(); }

std::shared_ptr<const ResultSet> Search::result_set() const { return hold_->current(); }

}  // namespace latticegate::search
