latticegate_library(frontends PUBLIC lg_search lg_protocols lg_sparql
    PRIVATE lg_mapper lg_web Boost::json)
