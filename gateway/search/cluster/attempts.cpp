#include "gateway/search/cluster/attempts.hpp"

namespace latticegate::search {
namespace {

constexpr const char* join_script = R"(
    redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2])
    return redis.call('GET', KEYS[1]))";
constexpr const char* close_script = R"(
    if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end)";

}  // namespace

void join_attempt(const redis::Redis* redis, std::chrono::seconds lifetime, std::string_view name,
                  const std::string& proposed, std::function<void(const std::string&)> done) {
    if (redis == nullptr || lifetime.count() == 0) return done({});
    redis->call({"EVAL", join_script, "1", redis::key_for("attempt", name), proposed,
                 redis::milliseconds(lifetime)},
                [done = std::move(done)](const std::optional<redis::Value>& open) {
                    done(open ? open->text.value_or("") : "");
                });
}

void close_attempt(const redis::Redis& redis, std::string_view name, const std::string& attempt,
                   net::Job done) {
    redis.call({"EVAL", close_script, "1", redis::key_for("attempt", name), attempt},
               [done = std::move(done)](const std::optional<redis::Value>&) { done(); });
}

}  // namespace latticegate::search
