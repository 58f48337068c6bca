#include "gateway/search/results/cache.hpp"

#include "gateway/search/result_id.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t recent_results = 32768;

std::size_t slot_of(const std::string& id) {
    return std::hash<std::string>{}(lasting_id(id)) % recent_results;
}

std::size_t bytes_of(const std::string& key, const ResultSet& set) {
    // A query is held several times over: as the key, as a tree, and in each plan.
    constexpr std::size_t copies_of_the_query = 16;
    return set.bytes() + key.size() * copies_of_the_query;
}

LruBounds cache_bounds(std::chrono::seconds lifetime, std::size_t max_bytes) {
    LruBounds bounds{.bytes = max_bytes, .keeps_latest = false};
    if (lifetime.count() > 0) bounds.idle = lifetime;
    return bounds;
}

}  // namespace

ResultCache::ResultCache(std::chrono::seconds lifetime, std::size_t max_bytes)
    : lifetime_(lifetime), sets_(cache_bounds(lifetime, max_bytes)) {}

std::shared_ptr<ResultSet> ResultCache::find(const std::string& key, bool first_page,
                                             net::Clock::time_point now) {
    const std::optional<Entry> entry = sets_.get(key, now);
    if (!entry) return nullptr;
    const bool is_old = lifetime_.count() > 0 && now - entry->made >= lifetime_;
    if (!first_page || !is_old) return entry->set;
    sets_.erase(key, *entry);
    return nullptr;
}

std::shared_ptr<ResultSet> ResultCache::add(const std::string& key, std::shared_ptr<ResultSet> set,
                                            net::Clock::time_point now) {
    // A set counts from the start, since it may never be asked for a page.
    const std::size_t bytes = bytes_of(key, *set);
    return sets_.put_if_absent(key, {std::move(set), now}, bytes, now).set;
}

void ResultCache::share(const std::string& key, const std::string& other_key,
                        net::Clock::time_point now) {
    // It counts under each key, since either may be the one that keeps it.
    if (const std::optional<Entry> entry = sets_.get(key, now))
        sets_.put(other_key, *entry, bytes_of(other_key, *entry->set), now);
}

void ResultCache::forget(const std::string& key, const std::shared_ptr<ResultSet>& set) {
    sets_.erase(key, {set});
}

std::shared_ptr<ResultSet> ResultCache::set_that_showed(const std::string& id) {
    const std::lock_guard lock(mutex_);
    return showed_.empty() ? nullptr : showed_[slot_of(id)].lock();
}

void ResultCache::note_page(const std::string& key, const std::shared_ptr<ResultSet>& set,
                            const Answer& page) {
    if (lifetime_.count() == 0) return forget(key, set);
    sets_.resize(key, {set}, bytes_of(key, *set), net::Clock::now());
    const std::lock_guard lock(mutex_);
    showed_.resize(recent_results);
    for (const Result& result : page.results) {
        showed_[slot_of(result.id)] = set;
        for (const Edition& edition : result.editions) showed_[slot_of(edition.id)] = set;
    }
}

}  // namespace latticegate::search
