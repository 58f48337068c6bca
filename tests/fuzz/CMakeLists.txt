# The fuzzer of ./run fuzz. The test build makes test_fuzz of the same source, in ../CMakeLists.txt.
# The parsers outside lg_protocols are named one by one: their libraries would double the build.
set(parsers frontends/common/form.cpp frontends/common/parameters.cpp
            merge/articles.cpp merge/facets.cpp merge/sort.cpp
            merge/summary.cpp net/http.cpp net/http_parser.cpp sparql/vocabularies.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/gateway/)
file(GLOB sparql CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/gateway/sparql/*/*.cpp)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

add_executable(fuzzer parsers.cpp ${parsers} ${sparql})
target_compile_definitions(fuzzer PRIVATE LATTICEGATE_FUZZ)
target_include_directories(fuzzer PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(fuzzer PRIVATE lg_protocols lg_dbconf PkgConfig::re2)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
