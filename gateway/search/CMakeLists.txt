latticegate_library(search PUBLIC lg_targets lg_merge lg_redis)

set_source_files_properties(cluster/journal.cpp PROPERTIES
    COMPILE_DEFINITIONS LATTICEGATE_RELEASE="${PROJECT_VERSION}")
