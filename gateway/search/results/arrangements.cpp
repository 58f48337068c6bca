#include "gateway/search/results/arrangements.hpp"

namespace latticegate::search {
namespace {

std::size_t bytes_of_list(const std::string& key) {
    // Its values are held as the key, as the narrowings, and as their own keys.
    constexpr std::size_t copies_of_the_key = 3, overhead = 512;
    return key.size() * copies_of_the_key + overhead;
}

}  // namespace

std::string key_of(const Arrangement& arrangement) {
    std::string key = to_string(arrangement.sort);
    if (key == "relevance") key.clear();
    for (const merge::Narrowing& narrowing : arrangement.narrowings) {
        (key += '\x1e') += name_of(narrowing.facet());
        for (const std::string& value : narrowing.values()) (key += '\x1f') += value;
    }
    return key;
}

std::shared_ptr<ResultList> Arrangements::list_for(const Arrangement& arrangement) {
    const std::string key = key_of(arrangement);
    const auto [entry, is_new] = lists_.try_emplace(key);
    if (is_new) {
        entry->second = std::make_shared<ResultList>(pool_, ranker_, arrangement);
        bytes_ += bytes_of_list(key);
    }
    std::shared_ptr<ResultList> list = entry->second;
    if (!in_use_.get(key))
        in_use_.put(key, {nullptr, [this, key](std::nullptr_t) { put_aside(key); }});
    return list;
}

bool Arrangements::serve(ResultList& list, std::size_t count) {
    const std::size_t before = list.served();
    list.serve(count);
    bytes_ += (list.served() - before) * sizeof(merge::ClusterId);
    return list.served() > before;
}

void Arrangements::put_aside(const std::string& key) {
    const std::shared_ptr<ResultList>& list = lists_.at(key);
    const bool is_awaited = list.use_count() > 1;
    if (list->served() > 0 || is_awaited) return list->shrink();
    bytes_ -= bytes_of_list(key);
    lists_.erase(key);
}

}  // namespace latticegate::search
