// Reads the JSON that the mapper's page, or a script, sends. docs/guides/mapper.md has its keys.
#pragma once

#include "dbconf/suggest/suggestions.hpp"
#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::frontends::admin {

/// A draft, with what only some calls take beside it.
struct MapperRequest {
    mapper::MapperDraft draft;
    std::string token;
    std::string query;
    std::string record;  // Decoded.
    std::vector<dbconf::Clues> clues;
};

/// Throws Error(bad_parameter) for bad JSON, an unknown key or a wrong type.
[[nodiscard]] MapperRequest read_admin_request(std::string_view body);

}  // namespace latticegate::frontends::admin
