// What `probe` and `check --live` share.
#pragma once

#include "gateway/cli/command.hpp"
#include "gateway/probe/probe.hpp"

namespace latticegate::cli {

/// The options that say how a server is asked.
[[nodiscard]] std::vector<Option> probe_options();
/// Progress goes to standard error unless --quiet is given. Throws Error(bad_parameter).
[[nodiscard]] probe::Options read_probe_options(const Arguments&);

/// Probes the databases of -d, or all, and prints where each differs from its file.
[[nodiscard]] Exit check_live(const Arguments&, const dbconf::Config&);

}  // namespace latticegate::cli
