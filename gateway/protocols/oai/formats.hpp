// Chooses among the metadata formats of a repository.
#pragma once

#include "gateway/protocols/oai/response.hpp"

namespace latticegate::protocols::oai {

/// The one format in which a repository must give all its records.
inline constexpr std::string_view required_prefix = "oai_dc";

/// The prefixes to try, in order. Without `syntaxes`: those of MARCXML, of MODS and of Dublin Core,
/// which is always last. Otherwise, for each syntax, the prefix of that name or else those of that
/// kind ("marc21", "mods", "dc"), or else the syntax itself.
[[nodiscard]] std::vector<std::string> rank_formats(const std::vector<MetadataFormat>& offered,
                                                    const std::vector<std::string>& syntaxes);

}  // namespace latticegate::protocols::oai
