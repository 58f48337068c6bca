// Answers one query from an index. For this folder only.
#pragma once

#include "converters/reader.hpp"
#include "gateway/catalog/index/lookup.hpp"

namespace latticegate::catalog {

/// Nothing for a record that can no longer be read.
using EvidenceOf = std::function<std::optional<converters::Evidence>(RecordNumber)>;

/// The records of `among` that match, as Catalog::find describes. The index bounds the answer from
/// both sides, and the filter decides the records in between.
[[nodiscard]] RecordSet search(const Index&, const lattice::Query&, const RecordSet& among,
                               const EvidenceOf&);

}  // namespace latticegate::catalog
