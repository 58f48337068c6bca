// Finds the few earlier records that a new one is worth comparing with.
#pragma once

#include <cstdint>
#include <vector>

#include "gateway/merge/matching/profile.hpp"

namespace latticegate::merge {

/// A flat table from a key to a bounded number of entries.
class KeyTable {
public:
    using Entry = std::uint32_t;

    /// Appends the key's entries to `out`. Keys may collide, so the caller checks what it gets.
    void find(std::uint64_t key, std::vector<Entry>& out) const;
    /// As find(); then adds `entry`, unless the key has `most` already. Returns whether it did.
    bool find_and_add(std::uint64_t key, Entry entry, std::size_t most, std::vector<Entry>& out);
    [[nodiscard]] std::size_t bytes() const { return slots_.capacity() * sizeof(Slot); }

private:
    struct Slot {
        Token key = 0;
        Entry entry = 0;
    };
    /// Visits the key's entries, and returns the free slot after them.
    template <typename Visit>
    std::size_t probe(Token key, Visit) const;
    void grow();

    std::vector<Slot> slots_;
    std::size_t used_ = 0;
};

/// Files the profile as `entry`, and appends the entries that share a block with it, some twice.
/// A block holds a few entries. Those that find their title's block full go under finer keys.
void enter_blocks(const Profile&, KeyTable::Entry entry, KeyTable&,
                  std::vector<KeyTable::Entry>& candidates);

/// Shared by the editions of a work: the main title and the first author. Zero without either.
[[nodiscard]] std::uint64_t work_key(const Profile&);

}  // namespace latticegate::merge
