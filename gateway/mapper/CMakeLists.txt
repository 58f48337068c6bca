latticegate_library(mapper PUBLIC lg_search PRIVATE lg_protocols lg_probe)
