pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

latticegate_library(sparql PUBLIC lg_search PRIVATE PkgConfig::re2)
