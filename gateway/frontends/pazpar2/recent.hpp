// Keeps values by name, within bounds on their number, their memory and their idle time.
#pragma once

#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "base/ascii.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::frontends::pazpar2 {

struct Bounds {
    std::size_t count = 0;
    std::size_t bytes = 0;
    net::Clock::duration idle{};
};

/// The idlest values go first, and the one that was used last is never too large. Any thread may
/// use it.
template <class Value>
class Recent {
public:
    explicit Recent(Bounds bounds) : bounds_(bounds) {}

    /// Counts as a use.
    [[nodiscard]] std::optional<Value> get(const std::string& name, net::Clock::time_point now) {
        Entries dropped;
        const std::lock_guard lock(mutex_);
        trim(now, dropped);
        const auto found = by_name_.find(name);
        if (found == by_name_.end()) return std::nullopt;
        found->second->used = now;
        entries_.splice(entries_.begin(), entries_, found->second);
        return found->second->value;
    }

    void put(const std::string& name, Value value, std::size_t bytes, net::Clock::time_point now) {
        Entries dropped;
        const std::lock_guard lock(mutex_);
        if (const auto old = by_name_.find(name); old != by_name_.end()) drop(old->second, dropped);
        entries_.push_front({name, std::move(value), bytes, now});
        by_name_.emplace(entries_.front().name, entries_.begin());
        bytes_ += bytes;
        trim(now, dropped);
    }

    /// Says how large a value has become, if it is still the one of that name.
    void resize(const std::string& name, const Value& value, std::size_t bytes,
                net::Clock::time_point now) {
        Entries dropped;
        const std::lock_guard lock(mutex_);
        const auto found = by_name_.find(name);
        if (found == by_name_.end() || found->second->value != value) return;
        bytes_ = bytes_ - found->second->bytes + bytes;
        found->second->bytes = bytes;
        trim(now, dropped);
    }

private:
    struct Entry {
        std::string name;
        Value value;
        std::size_t bytes = 0;
        net::Clock::time_point used;
    };
    using Entries = std::list<Entry>;

    /// `dropped` outlives the lock, since a value may take long to free.
    void drop(typename Entries::iterator entry, Entries& dropped) {
        bytes_ -= entry->bytes;
        by_name_.erase(entry->name);
        dropped.splice(dropped.end(), entries_, entry);
    }

    void trim(net::Clock::time_point now, Entries& dropped) {
        while (!entries_.empty() && (entries_.size() > bounds_.count ||
                                     (bytes_ > bounds_.bytes && entries_.size() > 1) ||
                                     now - entries_.back().used >= bounds_.idle)) {
            drop(std::prev(entries_.end()), dropped);
        }
    }

    Bounds bounds_;
    std::mutex mutex_;
    Entries entries_;  // The latest used first.
    std::unordered_map<std::string_view, typename Entries::iterator> by_name_;
    std::size_t bytes_ = 0;
};

}  // namespace latticegate::frontends::pazpar2
