find_package(LibXml2 REQUIRED)
pkg_check_modules(exslt REQUIRED IMPORTED_TARGET libexslt libxslt)
pkg_check_modules(yaz REQUIRED IMPORTED_TARGET yaz)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET uchardet)

latticegate_library(converters PUBLIC lg_lattice
    PRIVATE LibXml2::LibXml2 PkgConfig::exslt PkgConfig::yaz PkgConfig::uchardet Boost::json)
