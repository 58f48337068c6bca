pkg_check_modules(yaz REQUIRED IMPORTED_TARGET yaz)

latticegate_library(protocols PUBLIC lg_converters PRIVATE PkgConfig::yaz)
