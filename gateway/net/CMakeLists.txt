latticegate_library(net PUBLIC lg_lattice PRIVATE Threads::Threads spdlog::spdlog)
