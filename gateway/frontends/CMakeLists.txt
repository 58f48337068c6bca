latticegate_library(frontends PUBLIC lg_search PRIVATE lg_protocols spdlog::spdlog)
