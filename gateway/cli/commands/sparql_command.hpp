// What `plan` shares with `sparql`.
#pragma once

#include "gateway/cli/command.hpp"

namespace latticegate::cli {

/// The words of QUERY; the text of a file if they are "-" or name one that ends in .rq or .sparql.
/// Throws Error.
[[nodiscard]] std::string read_query_text(const Arguments&);

/// Prints how a SPARQL query unfolds, as `format` "text" or "json".
[[nodiscard]] Exit show_unfolding(const Arguments&, std::string query, const std::string& format);

}  // namespace latticegate::cli
