#include "gateway/redis/shared_pause.hpp"

#include <algorithm>
#include <utility>

#include "base/random.hpp"
#include "gateway/net/client/redirect_policy.hpp"

namespace latticegate::redis {
namespace {

/// The key lasts as long as the pause. Takes a text that makes the change seen, and the length.
constexpr const char* extend_script = R"(
    if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then
        redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
    end)";

/// A gateway's pause ends a little after the key. That rest must not pass for a lost key.
constexpr std::chrono::seconds worth_telling_again{2};

class SharedPause final : public net::Pause, public std::enable_shared_from_this<SharedPause> {
public:
    SharedPause(std::shared_ptr<net::Pause> own, std::shared_ptr<Redis> redis, std::string key)
        : own_(std::move(own)), redis_(std::move(redis)), key_(std::move(key)) {}

    [[nodiscard]] net::Clock::time_point end() const override { return own_->end(); }

    void extend(net::Clock::duration length) override {
        own_->extend(length);
        tell(length);
    }

    void watch() {
        redis_->watch(key_, [weak = weak_from_this()](const std::optional<std::string>& text) {
            if (const auto self = weak.lock()) self->hear(text);
        });
    }

private:
    void tell(net::Clock::duration length) const {
        redis_->call({"EVAL", extend_script, "1", key_, random_id(), milliseconds(length)});
    }

    void hear(const std::optional<std::string>& text) {
        const bool is_news = std::exchange(heard_, text) != text;
        if (!text) {
            const net::Clock::duration left = end() - net::Clock::now();
            if (left > worth_telling_again) tell(left);
        } else if (is_news) {
            redis_->call({"PTTL", key_}, [own = own_](const std::optional<Value>& left) {
                if (!left || left->number <= 0) return;
                own->extend(std::min<std::chrono::milliseconds>(
                    std::chrono::milliseconds(left->number), net::longest_retry_after));
            });
        }
    }

    std::shared_ptr<net::Pause> own_;
    std::shared_ptr<Redis> redis_;
    std::string key_;
    std::optional<std::string> heard_;  // Only the watcher uses it.
};

}  // namespace

std::shared_ptr<net::Pause> share_pause(std::shared_ptr<net::Pause> own,
                                        const std::shared_ptr<Redis>& redis,
                                        std::string_view target) {
    const auto pause =
        std::make_shared<SharedPause>(std::move(own), redis, key_for("pause", target));
    pause->watch();
    return pause;
}

}  // namespace latticegate::redis
