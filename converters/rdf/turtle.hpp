// The output format turtle: what a record says in the gateway's own properties.
#pragma once

#include "converters/rdf/statements.hpp"

namespace latticegate::converters::rdf {

/// Appends one record. The first of those that share `Keys` declares the prefix.
void write_record(const lattice::Lattice&, const Term& subject, std::span<const Statement>, Keys&,
                  std::string& out);

}  // namespace latticegate::converters::rdf
