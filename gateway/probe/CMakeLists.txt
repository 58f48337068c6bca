latticegate_library(probe PUBLIC lg_targets PRIVATE lg_protocols)
