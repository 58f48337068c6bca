latticegate_library(mapper COLD PUBLIC lg_search PRIVATE lg_protocols lg_probe)
