#include "gateway/search/result_cache.hpp"

namespace latticegate::search {

void ResultCache::drop(Entries::iterator entry, Entries& dropped) {
    bytes_ -= entry->bytes;
    by_key_.erase(entry->key);
    dropped.splice(dropped.end(), entries_, entry);
}

std::shared_ptr<ResultSet> ResultCache::find(const std::string& key, bool first_page,
                                             net::Clock::time_point now) {
    Entries dropped;
    const std::lock_guard lock(mutex_);
    while (!entries_.empty() && now - entries_.back().used >= lifetime_) {
        drop(std::prev(entries_.end()), dropped);
    }
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return nullptr;
    const auto entry = found->second;
    if (first_page && now - entry->made >= lifetime_) {
        drop(entry, dropped);
        return nullptr;
    }
    entry->used = now;
    entries_.splice(entries_.begin(), entries_, entry);
    return entry->set;
}

std::shared_ptr<ResultSet> ResultCache::add(const std::string& key, std::shared_ptr<ResultSet> set,
                                            net::Clock::time_point now) {
    if (lifetime_.count() == 0) return set;
    const std::lock_guard lock(mutex_);
    if (const auto found = by_key_.find(key); found != by_key_.end()) return found->second->set;
    entries_.push_front({key, set, now, now});
    by_key_.emplace(entries_.front().key, entries_.begin());
    return set;
}

void ResultCache::weigh(const std::string& key) {
    // A query is held several times over: as the key, as a tree, and in each plan.
    constexpr std::size_t copies_of_the_query = 16;
    Entries dropped;
    const std::lock_guard lock(mutex_);
    if (const auto found = by_key_.find(key); found != by_key_.end()) {
        Entry& entry = *found->second;
        bytes_ -= entry.bytes;
        entry.bytes = entry.set->bytes() + key.size() * copies_of_the_query;
        bytes_ += entry.bytes;
    }
    while (bytes_ > max_bytes_) drop(std::prev(entries_.end()), dropped);
}

}  // namespace latticegate::search
