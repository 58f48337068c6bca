// Descriptions and holdings as the keys of a JSON object.
#pragma once

#include <span>

#include "base/json_writer.hpp"
#include "converters/description.hpp"

namespace latticegate::converters {

/// Writes the keys of a description into an open object. "title", "authors", "year" and "isbn" are
/// always there; the rest only when they have a value.
void write_description(JsonWriter&, const Description&);
/// Writes the key "holdings" and its array into an open object, or nothing if there are none.
void write_holdings(JsonWriter&, std::span<const Holding>);

}  // namespace latticegate::converters
