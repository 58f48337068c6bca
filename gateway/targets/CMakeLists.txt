latticegate_library(targets
    PUBLIC lg_dbconf lg_net lg_catalog
    PRIVATE lg_protocols Boost::url)
