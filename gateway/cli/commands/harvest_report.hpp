// What `harvest` prints of its work and of the catalogue, as text or as JSON.
#pragma once

#include "gateway/harvest/harvest.hpp"

namespace latticegate::cli {

struct Harvested {
    std::string id;
    harvest::Outcome outcome;
};

/// "repo: 600 added, 0 changed, 0 deleted, 0 rejected"
[[nodiscard]] std::string counts_line(std::string_view name, const harvest::Counts&, bool is_whole);
[[nodiscard]] std::string harvests_json(const std::vector<Harvested>&);

/// Every source in the catalogue or the configuration, and the knowledge gain. Without an updater,
/// as while another process harvests, it lacks how each source's last harvest went.
[[nodiscard]] std::string catalog_status(const dbconf::Config&, const catalog::Updater*, bool json);

}  // namespace latticegate::cli
