find_package(SQLite3 REQUIRED)

latticegate_library(catalog PUBLIC lg_dbconf lg_merge PRIVATE SQLite::SQLite3)
