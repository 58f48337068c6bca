// Finds where a record lies in each dimension. For this folder only.
#pragma once

#include "converters/reader.hpp"
#include "dbconf/read/dimensions.hpp"
#include "gateway/catalog/index/columns.hpp"

namespace latticegate::catalog {

/// What a value is known by. Unless it is `exact`, as a year or a database's id is, case, accents
/// and punctuation do not count.
[[nodiscard]] std::string value_key(std::string_view value, bool exact);

/// Levels that have one origin take their parts from the same text, so "Art -- History" and
/// "Law -- Cases" give no path from Art to Cases. Other levels combine freely.
class PathWriter {
public:
    /// All three must outlive it.
    PathWriter(ColumnWriter&, const lattice::Lattice&, const std::vector<dbconf::Dimension>&);

    /// Returns how many levels of each dimension the record has values for.
    std::vector<std::size_t> add(RecordNumber, std::string_view source,
                                 const converters::Evidence&);

private:
    class Walk;

    ColumnWriter& columns_;
    const lattice::Lattice& lattice_;
    const std::vector<dbconf::Dimension>& dimensions_;
    /// For each level of each dimension, the topmost level that has the same origin.
    std::vector<std::vector<std::size_t>> leaders_;
};

}  // namespace latticegate::catalog
