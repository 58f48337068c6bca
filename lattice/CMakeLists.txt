find_package(tomlplusplus REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
find_library(STEMMER stemmer REQUIRED)

latticegate_library(lattice
    PUBLIC fmt::fmt
    PRIVATE tomlplusplus::tomlplusplus PkgConfig::utf8proc ${STEMMER})

set(etc ${PROJECT_SOURCE_DIR}/etc)
file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${etc}
     ${etc}/lattice.toml ${etc}/crosswalks/* ${etc}/profiles/* ${etc}/rules/*)
latticegate_embed(lg_lattice shipped_files.inc ${etc} ${shipped})
