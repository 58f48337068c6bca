#include "gateway/search/results/cursor.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace latticegate::search {

void Cursor::aim(targets::Fetch& fetch, std::size_t count) const {
    fetch.offset = ignores_offset ? 0 : offset;
    fetch.count = ignores_offset && count > 0 ? offset + count : count;
}

std::vector<std::string> Cursor::advance(const targets::Batch& batch, std::size_t from,
                                         std::size_t asked, std::uint64_t first) {
    // The first request is small, so even a small set would lose its end to such a server.
    const bool starts_again = from > 0 && first != 0 && first == first_record;
    ignores_offset |= starts_again;
    if (from == 0 && first != 0) first_record = first;
    const std::size_t before = offset;
    offset = std::max(offset, (starts_again ? 0 : from) + batch.advanced);

    // Some servers say 0 hits on an empty page past the end; what they claimed before stands.
    const bool is_count_void = starts_again && batch.is_count_guessed;
    if (batch.hits && (!hits || batch.advanced > 0) && !is_count_void) hits = batch.hits;
    if (hits && batch.advanced == 0 && before > *hits) offset = *hits;
    if (hits) hits = std::max(*hits, offset);
    ended = hits == offset;
    if (batch.hits) is_count_guessed = batch.is_count_guessed && !ended;

    std::vector<std::string> warnings;
    if (notices_movement(batch)) {
        has_moved = true;
        warnings.emplace_back(
            "its hits changed during this search, so a record may be missing; search again");
    }
    if (!batch.failure && batch.advanced < asked && !ended && !starts_again) {
        ended = true;
        warnings.push_back(fmt::format("it gave only {} of its {} hits", offset, hits.value_or(0)));
    }
    return warnings;
}

/// Each batch names its hits by position. If hits come or go between two, the others shift, and one
/// may slip back past the position that has been reached.
bool Cursor::notices_movement(const targets::Batch& batch) {
    const bool has_count = batch.hits && !batch.is_count_guessed && batch.advanced > 0;
    const bool is_recounted = has_count && claimed && claimed != batch.hits;
    const bool has_version = !batch.index_version.empty() && batch.advanced > 0;
    const bool is_reindexed = !batch.index_version.empty() && !index_version.empty() &&
                              batch.index_version != index_version;
    if (has_count) claimed = batch.hits;
    if (has_version) index_version = batch.index_version;
    return is_recounted || is_reindexed || batch.was_recounted;
}

}  // namespace latticegate::search
