find_package(SQLite3 REQUIRED)

latticegate_library(catalog PUBLIC lg_converters PRIVATE SQLite::SQLite3)
