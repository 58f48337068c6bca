// How far the hits of one search have been read, and whether they have stayed the same meanwhile.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/targets/target.hpp"

namespace latticegate::search {

struct Cursor {
    std::size_t offset = 0;
    std::optional<std::size_t> hits;
    bool is_count_guessed = false;
    bool ended = false;
    // What the last batch with records said of the list that it came from.
    std::optional<std::size_t> claimed;
    std::string index_version;
    bool has_moved = false;  // The list changed between two batches, so a hit may be missed.
    std::uint64_t first_record = 0;  // The fingerprint of the first hit.
    bool ignores_offset = false;     // Its server sends hits from the first, whatever is asked.

    [[nodiscard]] std::size_t unread() const { return ended || !hits ? 0 : *hits - offset; }
    /// Sets the offset and the count that bring the next `count` hits.
    void aim(targets::Fetch&, std::size_t count) const;
    /// Takes note of the answer to a fetch from `from` for `asked` hits. `first` is the fingerprint
    /// of its first record, or 0. Returns what people are to be told.
    [[nodiscard]] std::vector<std::string> advance(const targets::Batch&, std::size_t from,
                                                   std::size_t asked, std::uint64_t first);

private:
    [[nodiscard]] bool notices_movement(const targets::Batch&);
};

}  // namespace latticegate::search
