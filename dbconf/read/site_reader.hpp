// Reads the settings that concern the gateway's own clients: who they are, and what they are shown.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Reads the keys title, cors_origins, templates, [clients] and [lattices] of latticegate.toml,
/// whose root may be null. The databases and groups must have been read.
void read_site(const Setting* root, const std::filesystem::path& folder,
               const std::vector<converters::CrosswalkFile>& crosswalks, Config&, Problems&,
               const FileTexts& unsaved);

/// Null if there is any mistake in it.
[[nodiscard]] std::shared_ptr<const lattice::Lattice> read_lattice(
    const Setting& name, const std::filesystem::path& folder, Problems&, const FileTexts& unsaved);

}  // namespace latticegate::dbconf
