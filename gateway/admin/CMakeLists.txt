latticegate_library(admin PUBLIC lg_search PRIVATE lg_protocols lg_probe)
