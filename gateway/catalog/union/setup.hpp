// What a configuration says of the union catalogue. For this folder only.
#pragma once

#include <map>

#include "dbconf/read/union_settings.hpp"

namespace latticegate::catalog {

/// Immutable.
struct Setup {
    struct SourceSetup {
        converters::Reader reader;
        std::string reading;     // A digest of the reader's options.
        bool key_is_id = false;  // The key is the record's id, whatever the record says.
    };

    /// Throws Error(bad_configuration) if nothing is harvested.
    explicit Setup(const dbconf::Config&);

    /// Throws Error(unknown_database).
    [[nodiscard]] const SourceSetup& source(std::string_view name) const;

    std::shared_ptr<const dbconf::UnionSettings> settings;
    std::shared_ptr<const lattice::Lattice> lattice;
    std::string recipe;  // A digest of UnionSettings::recipe and layout::listing.
    std::map<std::string, SourceSetup, std::less<>> sources;
};

}  // namespace latticegate::catalog
