latticegate_library(probe COLD PUBLIC lg_targets PRIVATE lg_protocols)
