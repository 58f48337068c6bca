#include "gateway/search/cluster/shared_failures.hpp"

#include <utility>

#include "base/parse_number.hpp"
#include "base/split.hpp"

namespace latticegate::search {
namespace {

/// Takes the least that the count can be, the failure, and how long to keep them. Gives the count.
constexpr const char* count_script = R"(
    local before = string.match(redis.call('GET', KEYS[1]) or '', '^%d%d?%d?%d?%d?') or 0
    local count = math.max(before + 1, ARGV[1])
    redis.call('SET', KEYS[1], count .. ' ' .. ARGV[2], 'PX', ARGV[3])
    return count)";

}  // namespace

SharedFailures::SharedFailures(std::shared_ptr<redis::Redis> redis, std::string_view name)
    : redis_(std::move(redis)), key_(redis::key_for("failures", name)) {}

void SharedFailures::watch(net::Job was_read) {
    redis_->watch(key_, [weak = weak_from_this(),
                         was_read = std::move(was_read)](const std::optional<std::string>& state) {
        const auto self = weak.lock();
        if (!self) return;
        std::unique_lock lock(self->mutex_);
        self->read_ = state;
        lock.unlock();
        was_read();
    });
}

std::optional<SharedFailures::News> SharedFailures::take_news() {
    const std::lock_guard lock(mutex_);
    if (telling_ > 0 || std::exchange(taken_, read_) == read_) return std::nullopt;
    if (!read_) return News();
    std::string_view rest = *read_;
    const int count = leading_number<std::uint16_t>(take_until(rest, " ")).value_or(0);
    return News{count, std::string(rest)};
}

void SharedFailures::tell_recovery(net::Clock::duration lifetime) {
    tell({"SET", key_, "0", "PX", redis::milliseconds(lifetime)}, {});
}

void SharedFailures::tell_failure(int own_count, const std::string& failure,
                                  net::Clock::duration lifetime, std::function<void(int)> counted) {
    tell({"EVAL", count_script, "1", key_, std::to_string(own_count), failure,
          redis::milliseconds(lifetime)},
         std::move(counted));
}

void SharedFailures::extend(net::Clock::duration lifetime) const {
    redis_->call({"PEXPIRE", key_, redis::milliseconds(lifetime)});
}

void SharedFailures::tell(redis::Command command, std::function<void(int)> counted) {
    std::unique_lock lock(mutex_);
    ++telling_;
    lock.unlock();
    redis_->call(std::move(command), [self = shared_from_this(), counted = std::move(counted)](
                                         const std::optional<redis::Value>& count) {
        if (count && counted) counted(static_cast<int>(count->number));
        const std::lock_guard held(self->mutex_);
        --self->telling_;
        if (count) self->taken_ = "";  // So whatever is read next is news.
    });
}

}  // namespace latticegate::search
