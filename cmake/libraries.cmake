# latticegate_library(NAME [COLD] [PUBLIC deps...] [PRIVATE deps...] [APART files...])
#
# Makes the current folder the library lg_NAME. The checkout's root is on no include path. Each
# library exposes a private root that links to its folder alone, so including a header of a folder
# that is not a declared dependency fails to build. APART is as in unity.cmake.
# COLD marks a library that does no work for each record, and is optimised less to build sooner.
function(latticegate_library name)
    cmake_parse_arguments(ARG "COLD" "" "PUBLIC;PRIVATE;APART" ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
    set(root ${PROJECT_BINARY_DIR}/include/${name})
    cmake_path(GET folder PARENT_PATH parent)
    file(MAKE_DIRECTORY ${root}/${parent})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)

    add_library(lg_${name} STATIC ${sources})
    latticegate_unity(lg_${name} ${CMAKE_CURRENT_SOURCE_DIR} APART ${ARG_APART})
    set_target_properties(lg_${name} PROPERTIES LINKER_LANGUAGE CXX)
    if(ARG_COLD)
        target_compile_options(lg_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
    target_include_directories(lg_${name} PUBLIC ${root})
    target_link_libraries(lg_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()
