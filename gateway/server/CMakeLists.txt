latticegate_library(server PUBLIC lg_search lg_harvest PRIVATE lg_frontends lg_web)
