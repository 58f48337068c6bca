// The tables of the union catalogue that cannot be made again, and their versions. For this folder
// only.
#pragma once

#include <filesystem>
#include <span>

#include "gateway/catalog/sqlite/sqlite.hpp"

namespace latticegate::catalog {

/// The SQL at position n takes a file from format n to n + 1, and 0 is an empty file. Released
/// steps never change. Any table that kept_tables() does not name belongs to the index, which a
/// step may ignore: it is made again whenever layout::format differs.
[[nodiscard]] std::span<const char* const> migrations();
[[nodiscard]] std::span<const std::string_view> kept_tables();

/// Throws Error(bad_configuration), which names `file`, if that is no union catalogue or its format
/// is above `newest`.
[[nodiscard]] std::size_t format_of(Connection&, const std::filesystem::path& file,
                                    std::size_t newest = migrations().size());

/// Takes all the steps that are due, or none.
void migrate(Connection&, const std::filesystem::path& file,
             std::span<const char* const> steps = migrations());

}  // namespace latticegate::catalog
