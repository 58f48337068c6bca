// The history of a result set as a list of events, from which another gateway makes the same set.
// docs/internals/journal.md has the format. No I/O.
#pragma once

#include "gateway/search/results/sharing.hpp"

namespace latticegate::search {

inline constexpr int journal_version = 4;

[[nodiscard]] std::string encode(const Event&);
/// Reads the records again, each with its source's reader. Throws Error if the entry is damaged.
[[nodiscard]] Event decode(std::string_view entry,
                           const std::vector<std::shared_ptr<const Backend>>&);

/// A digest of dbconf::results_identity() and of the versions of the program and the journal.
[[nodiscard]] std::string identity_of(const dbconf::Config&, const dbconf::Database&);

}  // namespace latticegate::search
