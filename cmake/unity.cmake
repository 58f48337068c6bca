# latticegate_unity(TARGET FOLDER [APART files...])
#
# Compiles the target's sources in a few large units, because reading and instantiating the standard
# library again for each small file is most of a build. Each subfolder of FOLDER that has enough
# sources is a unit, and all the rest is one more. So private names must differ within a unit.
# APART names the files, from FOLDER, that are compiled alone: those with a heavy library or flags
# of their own.
option(LATTICEGATE_UNITY "Compile the sources of a folder as one unit" ON)

function(latticegate_unity target folder)
    cmake_parse_arguments(ARG "" "" "APART" ${ARGN})
    set(least_for_own_unit 8)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        file(RELATIVE_PATH name ${folder} ${source})
        if(name IN_LIST ARG_APART)
            continue()
        endif()
        set(unit main)
        if(name MATCHES "^([^/]+)/")
            file(GLOB_RECURSE neighbours ${folder}/${CMAKE_MATCH_1}/*.cpp)
            list(LENGTH neighbours count)
            if(count GREATER_EQUAL least_for_own_unit)
                set(unit ${CMAKE_MATCH_1})
            endif()
        endif()
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
    endforeach()
    set_target_properties(${target} PROPERTIES
        UNITY_BUILD ${LATTICEGATE_UNITY} UNITY_BUILD_MODE GROUP)
    # g++ takes each source of a unit for a header, where a private type would be a mistake.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
