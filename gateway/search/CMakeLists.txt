latticegate_library(search PUBLIC lg_targets lg_merge PRIVATE spdlog::spdlog)
