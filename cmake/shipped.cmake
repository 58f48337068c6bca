# latticegate_embed(TARGET OUTPUT ROOT FILES...)
#
# Writes OUTPUT, a list of {name, content} initializers for FILES under ROOT, and puts it on
# TARGET's include path. Built-in data lets the program run with no files installed beside it.
if(CMAKE_SCRIPT_MODE_FILE)
    set(text "")
    foreach(name IN LISTS FILES)
        file(READ ${ROOT}/${name} bytes HEX)
        file(SIZE ${ROOT}/${name} size)
        string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
        string(APPEND text "{\"${name}\", std::string_view(\"${bytes}\", ${size})},\n")
    endforeach()
    file(WRITE ${OUTPUT} "${text}")
    return()
endif()

function(latticegate_embed target output root)
    set(folder ${CMAKE_CURRENT_BINARY_DIR}/embedded)
    list(TRANSFORM ARGN PREPEND ${root}/ OUTPUT_VARIABLE paths)
    add_custom_command(
        OUTPUT ${folder}/${output}
        COMMAND ${CMAKE_COMMAND} -DROOT=${root} "-DFILES=${ARGN}" -DOUTPUT=${folder}/${output}
                -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
        DEPENDS ${paths} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
        VERBATIM)
    target_sources(${target} PRIVATE ${folder}/${output})
    target_include_directories(${target} SYSTEM PRIVATE ${folder})
endfunction()
