latticegate_library(cli PRIVATE lg_frontends lg_protocols spdlog::spdlog)
