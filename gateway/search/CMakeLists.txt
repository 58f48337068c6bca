latticegate_library(search PUBLIC lg_targets lg_merge lg_shared)

set_source_files_properties(journal.cpp PROPERTIES
    COMPILE_DEFINITIONS LATTICEGATE_RELEASE="${PROJECT_VERSION}")
