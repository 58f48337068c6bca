find_package(pegtl REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
# Built as C++, Lua raises its errors as exceptions, so destructors run.
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4-c++)
find_library(STEMMER stemmer REQUIRED)

latticegate_library(lattice
    PUBLIC fmt::fmt
    PRIVATE taocpp::pegtl tomlplusplus::tomlplusplus PkgConfig::utf8proc PkgConfig::re2 PkgConfig::lua ${STEMMER})

set(etc ${PROJECT_SOURCE_DIR}/etc)
file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${etc}
     ${etc}/lattice.toml ${etc}/dimensions.toml ${etc}/crosswalks/* ${etc}/presets/* ${etc}/profiles/* ${etc}/rules/* ${etc}/matching/* ${etc}/stylesheets/* ${etc}/suggestions/*
     ${etc}/vocabularies/*/*.rq)
latticegate_embed(lg_lattice shipped_files.inc ${etc} ${shipped})

include(languages.cmake)

# PEGTL runs only when rules are loaded, and takes half a minute to optimise.
set_source_files_properties(rules/parser.cpp PROPERTIES COMPILE_OPTIONS -O0)
