find_package(LibXml2 REQUIRED)
pkg_check_modules(yaz REQUIRED IMPORTED_TARGET yaz)

latticegate_library(converters PUBLIC lg_lattice PRIVATE LibXml2::LibXml2 PkgConfig::yaz Boost::json)
