pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

latticegate_library(targets
    PUBLIC lg_dbconf lg_net lg_catalog
    PRIVATE lg_protocols Boost::url Boost::json PkgConfig::libpq PkgConfig::re2)
