// Keeps FTS5's answer for each common token, which it would give a row at a time and twenty times
// more slowly. For this folder only.
//
// A row of `common_words` has the token's packed layout::Slots up to `last`, each as the difference
// from the one before, seven bits to a byte. FTS5 is asked for the later ones, so a row that is old
// or missing costs only time.
#pragma once

#include "gateway/catalog/index/record_set.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"

namespace latticegate::catalog {

/// Reads the whole index, and so does nothing unless that has grown by a sixteenth since it last
/// did. `last` is the highest number in it.
void refresh_common_words(Connection&, RecordNumber last);

template <class Visit>
void for_each_slot(std::string_view slots, const Visit& visit) {
    std::uint64_t slot = 0;
    unsigned shift = 0;
    for (const char c : slots) {
        const auto byte = static_cast<unsigned char>(c);
        slot += std::uint64_t{byte & 0x7FU} << (shift & 63U);
        shift += 7;
        if (byte >= 0x80U) continue;
        visit(static_cast<std::int64_t>(slot));
        shift = 0;
    }
}

}  // namespace latticegate::catalog
