// The records of the union catalogue, kept in step with their index. For this folder only.
#pragma once

#include "gateway/catalog/union/index.hpp"
#include "gateway/catalog/union/updater.hpp"

namespace latticegate::catalog {

struct SourceRow {
    std::int64_t id = 0;
    std::string name;
    std::int64_t pass = 0;  // Records that are put get this mark.
};

/// Works within its owner's transaction, and is of no more use if that is rolled back. The calls
/// are those of Updater.
class RecordStore {
public:
    /// The index must not be outdated.
    RecordStore(Connection&, const Setup&);

    Stored put(const SourceRow&, std::string_view key, std::string_view bytes);
    bool remove(const SourceRow&, std::string_view key);
    /// Removes the source's records that have another mark than its own.
    std::size_t remove_unmarked(const SourceRow&);
    /// Fills an index that has just been cleared.
    Reindexed index_all(const std::function<void(std::size_t, std::size_t)>& progress);

    [[nodiscard]] UnionIndex& index() { return index_; }

private:
    /// Puts the record in the index in place of any version that is there.
    Stored take(const RecordRow&, std::string_view bytes);
    void remove(const RecordRow&);

    Connection& connection_;
    const Setup& setup_;
    UnionIndex index_;
    Statement find_, add_, mark_, write_original_, keep_earlier_;
    Statement drop_earlier_, drop_original_, drop_record_;
};

}  // namespace latticegate::catalog
