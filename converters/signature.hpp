// Texts that differ whenever records would be read differently, for the indexes that are kept.
#pragma once

#include "converters/reader.hpp"

namespace latticegate::converters {

/// Of the lattice, and of the shipped crosswalks that fill its attributes.
[[nodiscard]] std::string signature_of(const lattice::Lattice&);
[[nodiscard]] std::string signature_of(const ReadOptions&);

}  // namespace latticegate::converters
