#include "gateway/frontends/pazpar2/attempts.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

constexpr const char* join_script = R"(
    redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2])
    return redis.call('GET', KEYS[1]))";
constexpr const char* close_script = R"(
    if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end)";

/// The limit and the sort only arrange a set.
std::string key_of(const SavedSearch& search) {
    return redis::key_for("attempt", to_text({.search = {.query = search.query,
                                                         .maxrecs = search.maxrecs,
                                                         .startrecs = search.startrecs,
                                                         .databases = search.databases}}));
}

}  // namespace

void join_attempt(const search::Gateway& gateway, const SavedSearch& search,
                  std::function<void(const std::string&)> done) {
    const auto redis = gateway.redis();
    const auto lifetime = gateway.config().cache_lifetime;
    if (!redis || lifetime.count() == 0) return done({});
    redis->call(
        {"EVAL", join_script, "1", key_of(search), search.id, redis::milliseconds(lifetime)},
        [done = std::move(done)](const std::optional<redis::Value>& open) {
            done(open ? open->text.value_or("") : "");
        });
}

void close_attempt(const redis::Redis& redis, const SavedSearch& search, net::Job done) {
    redis.call({"EVAL", close_script, "1", key_of(search), search.attempt},
               [done = std::move(done)](const std::optional<redis::Value>&) { done(); });
}

}  // namespace latticegate::frontends::pazpar2
