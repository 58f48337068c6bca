// The record of a source that has only values of attributes, such as the columns of a row.
#pragma once

#include <string>
#include <vector>

#include "converters/custom_format.hpp"

namespace latticegate::converters {

struct AttributeValue {
    std::string attribute;  // Its name.
    std::string text;
};

/// The bytes of a record with these values: `<record><value of="title">Emma</value></record>`.
[[nodiscard]] std::string attribute_record(const std::vector<AttributeValue>&);

/// The format that reads them. A record has every value that its source has of `complete`.
[[nodiscard]] CustomFormat attribute_format(std::shared_ptr<const lattice::Lattice>,
                                            const lattice::AttributeSet& complete);

}  // namespace latticegate::converters
