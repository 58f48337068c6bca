#include "gateway/harvest/schedule.hpp"

#include <algorithm>
#include <condition_variable>
#include <thread>

#include <fmt/core.h>

#include "base/log.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "gateway/harvest/harvest.hpp"

namespace latticegate::harvest {
namespace {

using net::Clock;
using DatabasePtr = std::shared_ptr<const dbconf::Database>;

// The longest waits, whatever `every` is.
constexpr std::chrono::milliseconds after_failure = std::chrono::minutes(15);
constexpr std::chrono::milliseconds after_lockout = std::chrono::seconds(10);

struct Appointment {
    DatabasePtr source;
    Clock::time_point due{};
    bool is_known = false;  // Else `due` only says when to look at the catalogue.
};

/// A restart or a reload must not make a harvest early, nor put it off.
Clock::time_point first_due(const catalog::Updater& updater, const dbconf::Database& source) {
    const auto completed = updater.status(source.id).completed;
    if (!completed || last_harvest_of(updater, source).is_unfinished) return Clock::now();
    const auto age = std::max<Clock::duration>(std::chrono::system_clock::now() - *completed, {});
    return Clock::now() + source.harvest->every - age;
}

void reindex_if_needed(catalog::Updater& updater, const std::stop_token& stop) {
    if (!updater.needs_reindex()) return;
    log_info("re-indexing the union catalogue");
    const catalog::Reindexed done = updater.reindex([&](std::size_t, std::size_t) {
        if (stop.stop_requested()) throw Error(Fault::cancelled, "re-indexing was stopped");
    });
    LogLine("info", "re-indexed")
        .number("records", static_cast<double>(done.records))
        .number("rejected", static_cast<double>(done.rejected))
        .write();
}

void log_outcome(const std::string& id, const Outcome& outcome, Clock::duration time) {
    const bool stopped = outcome.failure && outcome.failure->fault() == Fault::cancelled;
    const bool failed = outcome.failure && !stopped;
    const char* message = stopped ? "harvest stopped" : "harvested";
    LogLine(failed ? "error" : "info", failed ? "harvest failed" : message)
        .text("database", id)
        .number("added", static_cast<double>(outcome.counts.added))
        .number("changed", static_cast<double>(outcome.counts.changed))
        .number("deleted", static_cast<double>(outcome.counts.deleted))
        .number("rejected", static_cast<double>(outcome.counts.rejected))
        .number("ms", static_cast<double>(time / std::chrono::milliseconds(1)))
        .text("error", failed ? outcome.failure->what() : "")
        .write();
}

}  // namespace

class Schedule::Worker {
public:
    explicit Worker(net::Runtime& runtime) : runtime_(runtime), thread_([this] { work(); }) {}

    /// Without a configuration, the thread ends.
    void replace(std::shared_ptr<const dbconf::Config> config) {
        const std::lock_guard lock(mutex_);
        is_over_ = is_over_ || !config;
        config_ = std::move(config);
        std::exchange(turn_, {}).request_stop();
    }

    void join() {
        if (thread_.joinable()) thread_.join();
    }

private:
    void work() {
        for (std::unique_lock lock(mutex_); !is_over_; lock.lock()) {
            const auto config = config_;
            const std::stop_token stop = turn_.get_token();
            lock.unlock();
            if (config) keep_appointments(*config, stop);
            sleep_until(Clock::time_point::max(), stop);
        }
    }

    /// False if it was stopped.
    static bool sleep_until(Clock::time_point time, const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any().wait_until(lock, stop, time, [] { return false; });
        return !stop.stop_requested();
    }

    void keep_appointments(const dbconf::Config& config, const std::stop_token& stop) {
        std::vector<Appointment> appointments;
        for (const DatabasePtr& source : config.databases) {
            if (source->harvest && source->harvest->every.count() > 0)
                appointments.push_back({source});
        }
        while (!appointments.empty()) {
            Appointment& next = *std::min_element(
                appointments.begin(), appointments.end(),
                [](const Appointment& a, const Appointment& b) { return a.due < b.due; });
            if (!sleep_until(next.due, stop)) return;
            try {
                keep(next, config, stop);
            } catch (const std::exception& error) {
                const auto* known = dynamic_cast<const Error*>(&error);
                const bool is_locked = known != nullptr && known->fault() == Fault::congested;
                next.due = Clock::now() + std::min(next.source->harvest->every,
                                                   is_locked ? after_lockout : after_failure);
                if (is_locked || stop.stop_requested()) continue;
                log_outcome(next.source->id, {.failure = Error(Fault::internal, error.what())}, {});
            }
        }
    }

    void keep(Appointment& appointment, const dbconf::Config& config, const std::stop_token& stop) {
        const std::string& id = appointment.source->id;
        Clock::time_point& left_alone_until = pauses_[appointment.source->url];
        catalog::Updater updater(config);
        reindex_if_needed(updater, stop);
        if (!std::exchange(appointment.is_known, true)) {
            appointment.due = std::max(first_due(updater, *appointment.source), left_alone_until);
            return;
        }
        LogLine("info", "harvesting").text("database", id).write();
        const auto note = [&id](const std::string& message) {
            LogLine("warning", message).text("database", id).write();
        };
        const Clock::time_point began = Clock::now();
        const Outcome outcome = harvest({.runtime = runtime_,
                                         .config = config,
                                         .updater = updater,
                                         .database = appointment.source,
                                         .stop = stop,
                                         .observer = {.note = note}});
        const Clock::time_point ended = Clock::now();
        log_outcome(id, outcome, ended - began);
        const std::chrono::milliseconds every = appointment.source->harvest->every;
        left_alone_until = ended + outcome.pause;
        appointment.due = std::max(
            left_alone_until, ended + (outcome.failure ? std::min(every, after_failure) : every));
    }

    net::Runtime& runtime_;
    std::map<std::string, Clock::time_point> pauses_;  // By URL. The thread's own.

    std::mutex mutex_;  // Guards the next three.
    std::shared_ptr<const dbconf::Config> config_;
    std::stop_source turn_;  // Stopped when the configuration is replaced.
    bool is_over_ = false;
    std::thread thread_;
};

Schedule::Schedule(net::Runtime& runtime) : worker_(std::make_unique<Worker>(runtime)) {}

Schedule::~Schedule() { stop(); }

void Schedule::follow(dbconf::Config config) {
    worker_->replace(std::make_shared<const dbconf::Config>(std::move(config)));
}

void Schedule::stop() {
    worker_->replace(nullptr);
    worker_->join();
}

}  // namespace latticegate::harvest
