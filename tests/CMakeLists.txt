add_subdirectory(bench)

# One doctest program for each library, from the folder that mirrors it. Test code is compiled
# without optimisation, which halves its build time.
add_compile_options(-O0)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(lg_test_support OBJECT ${support})
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/tests)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/include/tests/tests SYMBOLIC)
target_include_directories(lg_test_support PUBLIC ${PROJECT_BINARY_DIR}/include/tests)
target_compile_definitions(lg_test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

function(latticegate_test folder)
    cmake_path(GET folder FILENAME name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE $<TARGET_NAME_IF_EXISTS:lg_${name}> lg_test_support
                                               ${ARGN})
    add_test(NAME ${name} COMMAND test_${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600)
endfunction()

latticegate_test(lattice)
latticegate_test(converters)
latticegate_test(dbconf)
latticegate_test(gateway/net)
latticegate_test(gateway/protocols)
latticegate_test(gateway/catalog)
latticegate_test(gateway/targets lg_protocols)
latticegate_test(gateway/probe)
latticegate_test(gateway/merge)
latticegate_test(gateway/search lg_protocols)
latticegate_test(gateway/sparql)
latticegate_test(gateway/harvest)
latticegate_test(gateway/mapper)
latticegate_test(gateway/frontends lg_protocols Boost::json)
latticegate_test(fuzz lg_frontends)
