// A file of records as a target: indexes it when it is new or changed, and searches the index.
#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <list>
#include <mutex>

#include <fmt/format.h>

#include "base/log.hpp"
#include "gateway/catalog/file/cache_folder.hpp"
#include "gateway/catalog/file/file_index.hpp"
#include "gateway/targets/local/local_target.hpp"

namespace latticegate::targets {
namespace {

/// How long a search waits for a new index before it takes the old one. A small file is ready
/// sooner, so whoever edits one sees the change in the next search.
constexpr std::chrono::milliseconds wait_for_new_index{500};
constexpr std::string_view outdated_caveat =
    "the file has changed and is being indexed; these are its earlier records";

/// The index of one state of the file.
class IndexedFile final : public LocalIndex {
public:
    explicit IndexedFile(catalog::FileIndex index) : index_(std::move(index)) {}

    [[nodiscard]] const std::string& stamp() const { return index_.stamp; }
    [[nodiscard]] const std::string& content() const { return index_.content; }

    [[nodiscard]] std::vector<catalog::Word> words(
        const catalog::WordRange& range, const catalog::Checkpoint& checkpoint) const override {
        return index_.catalog->words(range, checkpoint);
    }

private:
    /// Any of the unreadable records might have been a hit.
    [[nodiscard]] std::vector<std::string> warnings() const override { return index_.warnings; }

    [[nodiscard]] catalog::Hits find(const lattice::Query& query,
                                     std::span<const merge::Narrowing> narrowings,
                                     const catalog::Checkpoint& checkpoint) const override {
        catalog::Hits hits = index_.catalog->find(query, checkpoint, narrowings);
        hits.index = index_.content;
        return hits;
    }

    [[nodiscard]] std::optional<catalog::Ranking> rank(
        const catalog::Hits& hits, std::span<const merge::SortKey> sort,
        const merge::Ranker& ranker, const catalog::Checkpoint& checkpoint) const override {
        return index_.catalog->rank(hits, sort, ranker, checkpoint);
    }

    [[nodiscard]] std::optional<std::vector<merge::HitCounts>> facets(
        const catalog::Hits& hits, std::size_t most,
        const catalog::Checkpoint& checkpoint) const override {
        return index_.catalog->facets(hits, most, checkpoint);
    }

    [[nodiscard]] std::optional<catalog::Fetched> records(
        const catalog::Hits& /*hits*/, std::span<const catalog::RecordNumber> numbers,
        const catalog::Checkpoint& checkpoint) const override {
        return catalog::Fetched{index_.catalog->records(numbers, checkpoint)};
    }

    const catalog::FileIndex index_;
};

class FileTarget final : public LocalTarget {
public:
    explicit FileTarget(const Context& context)
        : LocalTarget(context),
          strand_(context.runtime.make_strand()),
          source_{context.database->file, context.config.lattice, context.reader,
                  context.database->reading.charset + '\n' + context.config.crosswalk_sources,
                  catalog::cache_folder(context.config.data)} {}

    void prepare() override {
        const std::string stamp = catalog::file_stamp(source_.file);
        std::unique_lock lock(mutex_);
        indexed_.wait(lock, [this] { return !is_indexing_; });
        if (is_current(stamp)) return;
        is_indexing_ = true;
        lock.unlock();
        index(closings_);
    }

    [[nodiscard]] std::string version() const override {
        const std::string stamp = catalog::file_stamp(source_.file);
        const std::lock_guard lock(mutex_);
        // What the old index answers meanwhile must not pass for the new one's answer.
        return index_ && !is_current(stamp) ? stamp + " outdated" : stamp;
    }

    [[nodiscard]] std::optional<std::string> shared_version() const override {
        const std::string stamp = catalog::file_stamp(source_.file);
        const std::lock_guard lock(mutex_);
        if (is_current(stamp)) return index_->content();
        // A file that cannot be read must not keep gateways from sharing the other databases' hits.
        return !index_ && stamp == unreadable_stamp_ ? std::optional<std::string>("")
                                                     : std::nullopt;
    }

    void close(const std::function<void()>& done) override {
        ++closings_;
        done();
    }

private:
    struct Waiter {
        std::shared_ptr<const IndexUser> user;
        net::Timer timer;  // Until the old index answers it. Not set if there is none.
    };

    [[nodiscard]] std::shared_ptr<FileTarget> self() {
        return std::static_pointer_cast<FileTarget>(shared_from_this());
    }

    [[nodiscard]] bool is_current(const std::string& stamp) const {
        return index_ && index_->stamp() == stamp;
    }

    void provide_index(IndexUser user) override {
        const std::string stamp = catalog::file_stamp(source_.file);
        const auto now = net::Clock::now();
        std::unique_lock lock(mutex_);
        if (is_current(stamp)) {
            const auto current = index_;
            lock.unlock();
            return user.search(*current, {});
        }
        if (!std::exchange(is_indexing_, true)) {
            indexing_began_ = now;
            runtime().post(net::Lane::indexing,
                           [target = self(), known = closings_.load()] { target->index(known); });
        }
        // A search that waits holds no thread.
        std::erase_if(waiters_,
                      [now](const Waiter& waiter) { return waiter.user->deadline <= now; });
        Waiter& waiter =
            waiters_.emplace_back(Waiter{std::make_shared<const IndexUser>(std::move(user))});
        if (!index_) return;
        const net::Deadline limit =
            std::min(indexing_began_ + wait_for_new_index, now + (waiter.user->deadline - now) / 3);
        waiter.timer = strand_.at(
            limit, [target = self(), late = waiter.user] { target->use_old_index(late); });
    }

    void use_old_index(const std::shared_ptr<const IndexUser>& user) {
        const std::lock_guard lock(mutex_);
        if (!index_ ||
            std::erase_if(waiters_, [&](const Waiter& waiter) { return waiter.user == user; }) == 0)
            return;
        runtime().post(net::Lane::searching,
                       [user, old = index_] { user->search(*old, std::string(outdated_caveat)); });
    }

    /// Goes on past the deadline of the search that began it, or a large file would never be done.
    /// Then it answers all that wait. After a failure there is no index: the old one would hide it.
    void index(unsigned closings) {
        const std::string stamp = catalog::file_stamp(source_.file);
        std::shared_ptr<IndexedFile> made;
        const auto failure = failure_of([&] { made = make_index(closings); });

        std::unique_lock lock(mutex_);
        is_indexing_ = false;
        if (failure) unreadable_stamp_ = stamp;
        const auto old = std::exchange(index_, made);  // Freed outside the lock.
        const std::list<Waiter> waiters = std::exchange(waiters_, {});
        lock.unlock();
        indexed_.notify_all();
        for (const Waiter& waiter : waiters) {
            if (failure) {
                waiter.user->fail(*failure);
            } else {
                runtime().post(net::Lane::searching,
                               [user = waiter.user, made] { user->search(*made, {}); });
            }
        }
    }

    [[nodiscard]] std::shared_ptr<IndexedFile> make_index(unsigned closings) const {
        catalog::FileIndex index = catalog::index_file(source_, [this, closings] {
            if (closings_ != closings) throw Error(Fault::cancelled, "the gateway is stopping");
        });
        if (!index.cache_failure.empty()) {
            log_warning(fmt::format("{} will be indexed again at the next start: {}",
                                    source_.file.string(), index.cache_failure));
        }
        return std::make_shared<IndexedFile>(std::move(index));
    }

    /// A damaged index costs one search, and the next one makes it again.
    void on_damage(const LocalIndex& damaged) override {
        const std::lock_guard lock(mutex_);
        if (index_.get() != &damaged) return;
        index_.reset();
        catalog::discard_index(source_);
    }

    const net::Strand strand_;
    const catalog::FileSource source_;
    std::atomic<unsigned> closings_ = 0;  // A change ends the indexing that is under way.

    mutable std::mutex mutex_;
    std::condition_variable indexed_;
    bool is_indexing_ = false;
    net::Clock::time_point indexing_began_;
    std::shared_ptr<IndexedFile> index_;  // It may be of an earlier state of the file.
    std::string unreadable_stamp_;        // Of the file when indexing last failed.
    std::list<Waiter> waiters_;
};

}  // namespace

std::shared_ptr<Target> make_file_target(const Context& context) {
    return std::make_shared<FileTarget>(context);
}

}  // namespace latticegate::targets
