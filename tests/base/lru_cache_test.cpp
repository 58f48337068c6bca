#include <string>

#include <doctest/doctest.h>

#include "base/lru_cache.hpp"

using namespace latticegate;
using namespace std::chrono_literals;

namespace {

constexpr std::chrono::steady_clock::time_point zero;

}  // namespace

TEST_CASE("the idlest value goes when there are too many") {
    LruCache<std::string, int> recent({.count = 2, .bytes = 100, .idle = 1h});
    recent.put("a", 1, 1, zero);
    recent.put("b", 2, 1, zero);
    CHECK(recent.get("a", zero) == 1);
    recent.put("c", 3, 1, zero);
    CHECK_FALSE(recent.get("b", zero));
    CHECK(recent.get("a", zero) == 1);
}

TEST_CASE("the idlest value goes when another outgrows the memory") {
    LruCache<std::string, int> recent({.count = 9, .bytes = 100, .idle = 1h});
    recent.put("a", 1, 40, zero);
    recent.put("b", 2, 60, zero);
    recent.put("b", 3, 60, zero);
    recent.resize("b", 2, 500, zero);  // Of a value that was replaced.
    CHECK(recent.get("a", zero) == 1);
    CHECK(recent.get("b", zero) == 3);
    recent.resize("b", 3, 500, zero);
    CHECK_FALSE(recent.get("a", zero));
    CHECK(recent.get("b", zero) == 3);
}

TEST_CASE("a value expires unless it is used") {
    LruCache<std::string, int> recent({.count = 9, .bytes = 100, .idle = 60s});
    recent.put("a", 1, 1, zero);
    recent.put("b", 2, 1, zero);
    CHECK(recent.get("a", zero + 59s) == 1);
    CHECK_FALSE(recent.get("b", zero + 60s));
    CHECK(recent.get("a", zero + 118s) == 1);
}

TEST_CASE("a value that is too large stays only if the latest is to be kept") {
    for (const bool keeps : {true, false}) {
        LruCache<int, int> cache({.bytes = 10, .keeps_latest = keeps});
        cache.put(1, 1, 11);
        CHECK(cache.has(1) == keeps);
    }
}

TEST_CASE("the first value for a key wins, and only its holder erases it") {
    LruCache<int, int> cache({});
    CHECK(cache.put_if_absent(1, 10, 0, zero) == 10);
    CHECK(cache.put_if_absent(1, 20, 0, zero) == 10);
    cache.erase(1, 20);
    CHECK(cache.has(1));
    cache.erase(1, 10);
    CHECK_FALSE(cache.has(1));
}
