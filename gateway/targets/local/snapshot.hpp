// One state of a file database: its index, and the hits of recent queries.
#pragma once

#include <list>
#include <mutex>

#include "gateway/catalog/file/file_index.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::file {

/// Any thread may use it.
class Snapshot {
public:
    explicit Snapshot(catalog::FileIndex index) : index_(std::move(index)) {}

    [[nodiscard]] const std::string& stamp() const { return index_.stamp; }
    /// These block, and throw Error.
    [[nodiscard]] Batch page(const lattice::Query&, std::size_t offset, std::size_t count,
                             const catalog::Checkpoint&);
    [[nodiscard]] TermList terms(const catalog::WordRange&, const catalog::Checkpoint&) const;

private:
    using Hits = std::shared_ptr<const std::vector<catalog::RecordNumber>>;

    [[nodiscard]] Hits remembered(const lattice::Query&);
    void remember(const lattice::Query&, const Hits&);

    const catalog::FileIndex index_;
    std::mutex mutex_;
    std::list<std::pair<lattice::Query, Hits>> recent_;  // The last used comes first.
};

}  // namespace latticegate::targets::file
