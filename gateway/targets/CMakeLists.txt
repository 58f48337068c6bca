latticegate_library(targets
    PUBLIC lg_dbconf lg_net
    PRIVATE lg_protocols lg_catalog Boost::url)
