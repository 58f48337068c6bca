pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)

latticegate_library(redis PUBLIC lg_net lg_dbconf PRIVATE PkgConfig::hiredis)
