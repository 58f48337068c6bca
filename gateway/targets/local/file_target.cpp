// A file of records as a target: indexes it when it is new or changed, and searches the index.
#include <condition_variable>
#include <utility>

#include <fmt/core.h>

#include "base/log.hpp"
#include "gateway/catalog/file/cache_folder.hpp"
#include "gateway/targets/local/snapshot.hpp"
#include "gateway/targets/local/stored.hpp"
#include "gateway/targets/reply.hpp"

namespace latticegate::targets {
namespace {

using file::Snapshot;

/// What is asked of a file.
struct Errand {
    std::shared_ptr<Reply> reply;
    std::function<net::Job(Snapshot&, const catalog::Checkpoint&)> work;  // As Reply::Work.
};

class FileTarget final : public Target, public std::enable_shared_from_this<FileTarget> {
public:
    explicit FileTarget(const Context& context)
        : runtime_(context.runtime),
          strand_(context.runtime.make_strand()),
          source_{context.database->file, context.config.lattice, context.reader,
                  context.database->reading.charset + '\n' + context.config.crosswalk_sources,
                  catalog::cache_folder(context.config.data)} {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return lattice::to_string(*source_.lattice, to_query(*source_.lattice, query));
    }

    void prepare() override {
        const std::string stamp = catalog::file_stamp(source_.file);
        std::unique_lock lock(mutex_);
        indexed_.wait(lock, [this] { return !indexing_; });
        if (!is_current(stamp)) index(std::move(lock), nullptr);
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        submit(fetch, std::move(done),
               [fetch, lattice = source_.lattice](Snapshot& snapshot, const auto& checkpoint) {
                   return snapshot.page(to_query(*lattice, fetch.query), fetch.offset, fetch.count,
                                        checkpoint);
               });
    }

    void scan(Scan scan, std::function<void(TermList)> done) override {
        submit(scan, std::move(done),
               [scan, lattice = source_.lattice](Snapshot& snapshot, const auto& checkpoint) {
                   return snapshot.terms(to_range(*lattice, scan), checkpoint);
               });
    }

    void close(const std::function<void()>& done) override {
        ++closings_;
        done();
    }

private:
    template <class Request, class Result, class Work>
    void submit(const Request& request, std::function<void(Result)> done, Work work) {
        const auto once = called_once(std::move(done));
        const auto errand = std::make_shared<Errand>();
        errand->reply =
            Reply::start(strand_, {request.deadline, request.stop,
                                   "the file was still being indexed or searched",
                                   [once](const Error& error) { once({.failure = error}); }});
        errand->work = [once, work](Snapshot& snapshot, const catalog::Checkpoint& checkpoint) {
            return
                [once, result = work(snapshot, checkpoint)]() mutable { once(std::move(result)); };
        };
        runtime_.post_blocking([self = shared_from_this(), errand] { self->serve(errand); });
    }

    [[nodiscard]] bool is_current(const std::string& stamp) const {
        return snapshot_ && snapshot_->stamp() == stamp;
    }

    void serve(const std::shared_ptr<Errand>& errand) {
        const std::string stamp = catalog::file_stamp(source_.file);
        std::unique_lock lock(mutex_);
        if (indexing_) {
            waiting_.push_back(errand);  // It holds no thread that another file could use.
        } else if (is_current(stamp)) {
            const auto snapshot = snapshot_;
            lock.unlock();
            search(snapshot, *errand);
        } else {
            index(std::move(lock), errand);
        }
    }

    /// Goes on past the deadline of the fetch that began it, or a large file would never be done.
    /// Then it answers all that waited.
    void index(std::unique_lock<std::mutex> lock, const std::shared_ptr<Errand>& errand) {
        indexing_ = true;
        snapshot_.reset();
        if (errand) waiting_.push_back(errand);
        lock.unlock();
        std::shared_ptr<Snapshot> snapshot;
        const auto failure = failure_of([&] { snapshot = make_snapshot(); });

        lock.lock();
        indexing_ = false;
        snapshot_ = snapshot;
        const auto waiting = std::exchange(waiting_, {});
        lock.unlock();
        indexed_.notify_all();
        for (const auto& waiter : waiting) {
            if (failure) {
                waiter->reply->fail(*failure);
                continue;
            }
            runtime_.post_blocking(
                [self = shared_from_this(), snapshot, waiter] { self->search(snapshot, *waiter); });
        }
    }

    [[nodiscard]] std::shared_ptr<Snapshot> make_snapshot() const {
        catalog::FileIndex index = catalog::index_file(source_, [this, known = closings_.load()] {
            if (closings_ != known) throw Error(Fault::cancelled, "the gateway is stopping");
        });
        if (!index.cache_failure.empty()) {
            log_warning(fmt::format("{} will be indexed again at the next start: {}",
                                    source_.file.string(), index.cache_failure));
        }
        return std::make_shared<Snapshot>(std::move(index));
    }

    void search(const std::shared_ptr<Snapshot>& snapshot, const Errand& errand) {
        errand.reply->answer(
            [&](const catalog::Checkpoint& checkpoint) {
                return errand.work(*snapshot, checkpoint);
            },
            [&](const Error& failure) {
                if (failure.fault() == Fault::internal) discard(snapshot);
            });
    }

    /// A damaged index costs one search, and the next one makes it again.
    void discard(const std::shared_ptr<Snapshot>& damaged) {
        const std::lock_guard lock(mutex_);
        if (snapshot_ != damaged) return;
        snapshot_.reset();
        catalog::discard_index(source_);
    }

    net::Runtime& runtime_;
    net::Strand strand_;
    const catalog::FileSource source_;
    std::atomic<unsigned> closings_ = 0;  // A change ends the indexing that is under way.

    std::mutex mutex_;
    std::condition_variable indexed_;
    bool indexing_ = false;
    std::shared_ptr<Snapshot> snapshot_;
    std::vector<std::shared_ptr<Errand>> waiting_;
};

}  // namespace

std::shared_ptr<Target> make_file_target(const Context& context) {
    return std::make_shared<FileTarget>(context);
}

}  // namespace latticegate::targets
