// Keeps the values that were used last, within bounds on their number, memory and idle time.
#pragma once

#include <chrono>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>

namespace latticegate {

struct LruBounds {
    std::size_t count = SIZE_MAX;
    std::size_t bytes = SIZE_MAX;
    std::chrono::steady_clock::duration idle = std::chrono::steady_clock::duration::max();
    bool keeps_latest = true;  // The value that was used last is never too large.
};

/// The least recently used value goes first. Any thread may use it. Values are destroyed outside
/// its lock, since one may take long to free. `now` matters only with a bound on idle time.
template <class Key, class Value>
class LruCache {
public:
    using Time = std::chrono::steady_clock::time_point;

    explicit LruCache(LruBounds bounds) : bounds_(bounds) {}

    /// Counts as a use.
    [[nodiscard]] std::optional<Value> get(const Key& key, Time now = {}) {
        Access access(*this);
        evict(now, access);
        const auto found = by_key_.find(key);
        if (found == by_key_.end()) return std::nullopt;
        found->second->used = now;
        entries_.splice(entries_.begin(), entries_, found->second);
        return found->second->value;
    }

    /// Does not count as a use.
    [[nodiscard]] bool has(const Key& key) const {
        const std::lock_guard lock(mutex_);
        return by_key_.contains(key);
    }

    void put(const Key& key, Value value, std::size_t bytes = 0, Time now = {}) {
        Access access(*this);
        drop(key, access);
        insert({key, std::move(value), bytes, now}, access);
    }

    /// Returns the value to use: `value`, unless another thread has just added one.
    [[nodiscard]] Value put_if_absent(const Key& key, Value value, std::size_t bytes, Time now) {
        Access access(*this);
        if (const auto found = by_key_.find(key); found != by_key_.end())
            return found->second->value;
        insert({key, value, bytes, now}, access);
        return value;
    }

    /// Says how large a value has become, if it is still the one of that key.
    void resize(const Key& key, const Value& value, std::size_t bytes, Time now = {}) {
        Access access(*this);
        const auto found = by_key_.find(key);
        if (found == by_key_.end() || found->second->value != value) return;
        set_bytes(*found->second, bytes, now, access);
    }

    /// The same, whichever value the key has.
    void resize(const Key& key, std::size_t bytes) {
        Access access(*this);
        const auto found = by_key_.find(key);
        if (found != by_key_.end()) set_bytes(*found->second, bytes, {}, access);
    }

    void erase(const Key& key) {
        Access access(*this);
        drop(key, access);
    }

    /// Only if the key still has this value.
    void erase(const Key& key, const Value& value) {
        Access access(*this);
        const auto found = by_key_.find(key);
        if (found != by_key_.end() && found->second->value == value) drop(key, access);
    }

    void clear() {
        Access access(*this);
        while (!entries_.empty()) drop(entries_.back().key, access);
    }

    /// Counts from the next use.
    void set_bounds(LruBounds bounds) {
        const std::lock_guard lock(mutex_);
        bounds_ = bounds;
    }

private:
    struct Entry {
        Key key;
        Value value;
        std::size_t bytes = 0;
        Time used;
    };
    using Entries = std::list<Entry>;

    /// Holds the lock, and destroys what was dropped after releasing it.
    struct Access {
        explicit Access(LruCache& cache) : lock(cache.mutex_) {}
        Entries dropped;
        std::lock_guard<std::mutex> lock;
    };

    void insert(Entry entry, Access& access) {
        bytes_ += entry.bytes;
        entries_.push_front(std::move(entry));
        by_key_.emplace(entries_.front().key, entries_.begin());
        evict(entries_.front().used, access);
    }

    void set_bytes(Entry& entry, std::size_t bytes, Time now, Access& access) {
        bytes_ = bytes_ - entry.bytes + bytes;
        entry.bytes = bytes;
        evict(now, access);
    }

    void drop(const Key& key, Access& access) {
        const auto found = by_key_.find(key);
        if (found == by_key_.end()) return;
        bytes_ -= found->second->bytes;
        access.dropped.splice(access.dropped.end(), entries_, found->second);
        by_key_.erase(found);
    }

    void evict(Time now, Access& access) {
        while (!entries_.empty()) {
            const bool is_spared = bounds_.keeps_latest && entries_.size() == 1;
            const bool is_too_much =
                entries_.size() > bounds_.count || (bytes_ > bounds_.bytes && !is_spared);
            const bool has_expired = now - entries_.back().used >= bounds_.idle;
            if (!is_too_much && !has_expired) return;
            drop(entries_.back().key, access);
        }
    }

    mutable std::mutex mutex_;
    LruBounds bounds_;
    Entries entries_;  // The most recently used first.
    std::unordered_map<Key, typename Entries::iterator> by_key_;
    std::size_t bytes_ = 0;
};

}  // namespace latticegate
