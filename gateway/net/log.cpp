#include "gateway/net/log.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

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

#include "lattice/text.hpp"

namespace latticegate::net {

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

/// As a JSON string. What some readers take for a line end is escaped too: C1, U+2028 and U+2029.
void append_quoted(std::string& out, std::string_view value) {
    const bool ascii =
        std::all_of(value.begin(), value.end(), [](char c) { return (c & 0x80) == 0; });
    const std::string repaired = ascii ? std::string() : lattice::to_nfc(value);
    if (!ascii) value = repaired;
    const auto escape = [&](unsigned code, std::size_t size) {
        fmt::format_to(std::back_inserter(out), "\\u{:04x}", code);
        value.remove_prefix(size);
    };
    const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(value[at]); };
    out += '"';
    while (!value.empty()) {
        if (byte(0) < ' ' || byte(0) == 0x7F) {
            escape(byte(0), 1);
        } else if (byte(0) == 0xC2 && value.size() > 1 && byte(1) < 0xA0) {
            escape(byte(1), 2);
        } else if (value.starts_with("\u2028") || value.starts_with("\u2029")) {
            escape(0x2000U | (byte(2) & 0x3FU), 3);
        } else {
            if (value[0] == '"' || value[0] == '\\') out += '\\';
            out += value[0];
            value.remove_prefix(1);
        }
    }
    out += '"';
}

std::string time_now() {
    std::timespec now{};
    (void)std::timespec_get(&now, TIME_UTC);
    std::tm parts{};
    gmtime_r(&now.tv_sec, &parts);
    return fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", parts.tm_year + 1900,
                       parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec,
                       now.tv_nsec / 1'000'000);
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
        append_quoted(out_, value);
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

}  // namespace latticegate::net
