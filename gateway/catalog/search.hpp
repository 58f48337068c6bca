// Answers one query from one connection to a catalog. For this folder only.
#pragma once

#include "converters/reader.hpp"
#include "gateway/catalog/record_set.hpp"
#include "gateway/catalog/sqlite.hpp"

namespace latticegate::catalog {

/// The index bounds the answer from both sides, and the filter decides the records in between.
class Search {
public:
    Search(Connection&, const lattice::Lattice&, const converters::Reader&, const Checkpoint&);

    /// As Catalog::find.
    [[nodiscard]] std::vector<RecordNumber> find(const lattice::Query&);
    [[nodiscard]] converters::Record record(RecordNumber);

private:
    [[nodiscard]] Bounds bounds(const lattice::Query&);
    [[nodiscard]] Bounds all_records();
    [[nodiscard]] bool may_match(RecordNumber, const lattice::Filter&,
                                 const std::vector<lattice::AttributeId>& asked);

    Connection& connection_;
    const lattice::Lattice& lattice_;
    const converters::Reader& reader_;
    const Checkpoint& checkpoint_;
    Statement bytes_;
};

}  // namespace latticegate::catalog
