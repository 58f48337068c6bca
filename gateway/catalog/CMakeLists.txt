find_package(SQLite3 REQUIRED)

latticegate_library(catalog PUBLIC lg_dbconf lg_merge PRIVATE Boost::headers SQLite::SQLite3)
