find_package(SQLite3 REQUIRED)

latticegate_library(catalog PUBLIC lg_dbconf PRIVATE SQLite::SQLite3)
