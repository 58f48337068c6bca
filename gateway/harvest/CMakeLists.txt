latticegate_library(harvest PUBLIC lg_catalog lg_net PRIVATE lg_search lg_protocols)
