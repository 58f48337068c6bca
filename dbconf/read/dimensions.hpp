// The dimensions along which the union catalogue is browsed, and the file that declares them.
#pragma once

#include <filesystem>
#include <optional>

#include "converters/xslt/xpath.hpp"
#include "dbconf/files/unsaved_files.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::dbconf {

struct Level {
    std::string name;
    // Where its values come from: an attribute, an XPath, or with neither the record's database.
    std::optional<lattice::AttributeId> attribute;
    std::shared_ptr<const converters::XPath> xpath;
    bool first = false;  // Only the record's main value counts, or else its first.
    // What it takes of each.
    std::string separator;
    std::size_t part = 0;  // From 1, between separators. 0: the whole.
    int years = 0;         // If not 0, its year, rounded down to a multiple of this.

    [[nodiscard]] bool is_database() const { return !attribute && !xpath; }
    /// Equal for levels that take their values from the same texts.
    [[nodiscard]] std::string origin() const;
};

struct Dimension {
    std::string name, title;
    std::vector<Level> levels;  // From the top. At least one.
    // For the knowledge gain.
    bool per_database = false;  // Each database has a hierarchy of its own.
    /// The databases that could be browsed so without the union. Unset: all that have values.
    std::optional<std::vector<std::string>> offered_by;

    /// Differs whenever the values of some record would.
    [[nodiscard]] std::string signature() const;
};

/// The shipped dimensions, changed by `file` if that exists. `databases` are the ids it may name.
[[nodiscard]] std::vector<Dimension> read_dimensions(const std::filesystem::path& file,
                                                     const lattice::Lattice&,
                                                     const std::vector<std::string>& databases,
                                                     Problems&, const FileTexts& unsaved);

}  // namespace latticegate::dbconf
