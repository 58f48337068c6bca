latticegate_library(frontends PUBLIC lg_search lg_protocols PRIVATE lg_web)
