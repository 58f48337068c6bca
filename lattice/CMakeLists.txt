find_package(pegtl REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
# Built as C++, Lua raises its errors as exceptions, so destructors run.
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4-c++)
find_library(STEMMER stemmer REQUIRED)

latticegate_library(lattice
    PUBLIC lg_base
    PRIVATE taocpp::pegtl PkgConfig::utf8proc PkgConfig::re2 PkgConfig::lua ${STEMMER})

include(text/languages.cmake)
target_include_directories(lg_lattice SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)

# PEGTL runs only when rules are loaded, and takes half a minute to optimise.
set_source_files_properties(rules/parser.cpp PROPERTIES COMPILE_OPTIONS -O0)
