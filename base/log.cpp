#include "base/log.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <ctime>
#include <iterator>
#include <mutex>
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include "base/json_writer.hpp"
#include "base/utc.hpp"

namespace latticegate {

namespace {

constexpr std::size_t most_buffered_bytes = 1U << 20U;
constexpr std::size_t usual_line_bytes = 256;
/// Lines are gathered for this long, so that a busy gateway pays one write for many.
constexpr std::chrono::milliseconds gathering{10};
constexpr std::chrono::seconds last_wait{1};

std::atomic<bool> as_json = false;
std::atomic<std::uint64_t> dropped = 0;

void write_out(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t size = ::write(STDERR_FILENO, bytes.data(), bytes.size());
        if (size >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(size));
        } else if (errno == EAGAIN) {
            pollfd output{STDERR_FILENO, POLLOUT, 0};
            poll(&output, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

class Outlet {
public:
    /// Never destroyed, since its thread may be stuck in a write when the program ends.
    static Outlet& only() {
        static auto* const outlet = new Outlet;
        return *outlet;
    }

    void add(std::string_view line) {
        const std::lock_guard lock(mutex_);
        if (!background_) return write_out(line);
        if (buffer_.size() > most_buffered_bytes) {
            ++dropped;
            return;
        }
        if (buffer_.empty()) changed_.notify_all();
        buffer_ += line;
    }

    void start() {
        const std::lock_guard lock(mutex_);
        background_ = true;
        thread_ = std::thread([this] { work(); });
    }

    void stop() {
        std::unique_lock lock(mutex_);
        stopping_ = true;
        changed_.notify_all();
        const bool ended = changed_.wait_for(lock, last_wait, [this] { return !background_; });
        ended ? thread_.join() : thread_.detach();
    }

private:
    void work() {
        std::string batch;
        std::uint64_t reported = dropped;
        std::unique_lock lock(mutex_);
        while (!stopping_ || !buffer_.empty()) {
            changed_.wait(lock, [this] { return stopping_ || !buffer_.empty(); });
            changed_.wait_for(lock, gathering, [this] { return stopping_; });
            batch.clear();
            batch.swap(buffer_);
            const std::uint64_t lost = dropped - reported;
            reported += lost;
            lock.unlock();
            if (lost > 0) {
                batch += LogLine("warning", "lines were dropped, since the log was not read")
                             .number("lines", static_cast<double>(lost))
                             .finish();
            }
            write_out(batch);
            lock.lock();
        }
        background_ = stopping_ = false;
        changed_.notify_all();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::string buffer_;
    std::thread thread_;
    bool background_ = false, stopping_ = false;
};

bool is_plain(char c) { return c > ' ' && c <= '~' && c != '"' && c != '\\' && c != '='; }

std::string time_now() {
    const auto now = std::chrono::system_clock::now();
    const auto milliseconds = now.time_since_epoch() / std::chrono::milliseconds(1);
    return fmt::format("{}.{:03}Z", format_utc("%FT%T", now), milliseconds % 1000);
}

}  // namespace

void log_info(std::string_view message) { LogLine("info", message).write(); }
void log_warning(std::string_view message) { LogLine("warning", message).write(); }
void log_error(std::string_view message) { LogLine("error", message).write(); }

LogLine::LogLine(std::string_view level, std::string_view message) : json_(as_json) {
    out_.reserve(usual_line_bytes);
    text("time", time_now()).text("level", level).text("message", message);
}

void LogLine::begin_field(std::string_view key) {
    if (json_) {
        out_.append(out_.empty() ? "{\"" : ",\"").append(key).append("\":");
    } else {
        out_.append(out_.empty() ? "" : " ").append(key).append("=");
    }
}

LogLine& LogLine::text(std::string_view key, std::string_view value) {
    if (value.empty()) return *this;
    begin_field(key);
    if (std::all_of(value.begin(), value.end(), is_plain)) {
        const std::string_view quote = json_ ? "\"" : "";
        out_.append(quote).append(value).append(quote);
    } else {
        JsonWriter(out_).text(value);
    }
    return *this;
}

LogLine& LogLine::number(std::string_view key, double value) {
    begin_field(key);
    fmt::format_to(std::back_inserter(out_), "{}", value);
    return *this;
}

std::string LogLine::finish() { return std::move(out_.append(json_ ? "}\n" : "\n")); }

void LogLine::write() { Outlet::only().add(finish()); }

void log_as_json(bool wanted) { as_json = wanted; }

BackgroundLog::BackgroundLog() { Outlet::only().start(); }
BackgroundLog::~BackgroundLog() { Outlet::only().stop(); }

std::uint64_t dropped_log_lines() { return dropped; }

}  // namespace latticegate
