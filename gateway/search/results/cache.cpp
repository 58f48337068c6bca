#include "gateway/search/results/cache.hpp"

#include "gateway/search/result_id.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t recent_results = 32768;

std::size_t slot_of(const std::string& id) {
    return std::hash<std::string>{}(lasting_id(id)) % recent_results;
}

}  // namespace

void ResultCache::drop(Entries::iterator entry, Entries& dropped) {
    bytes_ -= entry->bytes;
    by_key_.erase(entry->key);
    dropped.splice(dropped.end(), entries_, entry);
}

std::shared_ptr<ResultSet> ResultCache::find(const std::string& key, bool first_page,
                                             net::Clock::time_point now) {
    Entries dropped;
    const std::lock_guard lock(mutex_);
    const bool keeps = lifetime_.count() > 0;
    while (keeps && !entries_.empty() && now - entries_.back().used >= lifetime_) {
        drop(std::prev(entries_.end()), dropped);
    }
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return nullptr;
    const auto entry = found->second;
    if (keeps && first_page && now - entry->made >= lifetime_) {
        drop(entry, dropped);
        return nullptr;
    }
    entry->used = now;
    entries_.splice(entries_.begin(), entries_, entry);
    return entry->set;
}

std::shared_ptr<ResultSet> ResultCache::add(const std::string& key, std::shared_ptr<ResultSet> set,
                                            net::Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    if (const auto found = by_key_.find(key); found != by_key_.end()) return found->second->set;
    entries_.push_front({key, set, now, now});
    by_key_.emplace(entries_.front().key, entries_.begin());
    return set;
}

void ResultCache::forget(const std::string& key, const std::shared_ptr<ResultSet>& set) {
    Entries dropped;
    const std::lock_guard lock(mutex_);
    const auto found = by_key_.find(key);
    if (found != by_key_.end() && found->second->set == set) drop(found->second, dropped);
}

std::shared_ptr<ResultSet> ResultCache::set_that_showed(const std::string& id) {
    const std::lock_guard lock(mutex_);
    return showed_.empty() ? nullptr : showed_[slot_of(id)].lock();
}

void ResultCache::note_page(const std::string& key, const Answer& page) {
    // A query is held several times over: as the key, as a tree, and in each plan.
    constexpr std::size_t copies_of_the_query = 16;
    Entries dropped;
    const std::lock_guard lock(mutex_);
    if (const auto found = by_key_.find(key); found != by_key_.end()) {
        if (lifetime_.count() == 0) return drop(found->second, dropped);
        Entry& entry = *found->second;
        bytes_ -= entry.bytes;
        entry.bytes = entry.set->bytes() + key.size() * copies_of_the_query;
        bytes_ += entry.bytes;
        showed_.resize(recent_results);
        for (const Result& result : page.results) {
            showed_[slot_of(result.id)] = entry.set;
            for (const Edition& edition : result.editions) showed_[slot_of(edition.id)] = entry.set;
        }
    }
    while (bytes_ > max_bytes_) drop(std::prev(entries_.end()), dropped);
}

}  // namespace latticegate::search
