cmake_minimum_required(VERSION 3.25)
project(latticegate VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Z39.50 and SRU federated search gateway")

option(LATTICEGATE_TESTS "Build the tests" OFF)
option(LATTICEGATE_WERROR "Treat warnings as errors" OFF)
option(LATTICEGATE_FUZZ "Build the fuzzer, which needs clang" OFF)
set(LATTICEGATE_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(cmake/toolchain.cmake)
include(cmake/unity.cmake)
include(cmake/libraries.cmake)
include(cmake/shipped.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(Boost 1.81 REQUIRED COMPONENTS json url)

add_subdirectory(base)
add_subdirectory(lattice)
add_subdirectory(converters)
add_subdirectory(dbconf)
foreach(folder net redis protocols catalog targets probe merge search harvest sparql mapper web
               frontends server cli)
    add_subdirectory(gateway/${folder})
endforeach()

include(cmake/install.cmake)

if(LATTICEGATE_TESTS)
    enable_testing()
    add_subdirectory(tests)
elseif(LATTICEGATE_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
