find_path(MUSTACHE_INCLUDE kainjow/mustache.hpp REQUIRED)

latticegate_library(web PUBLIC lg_search)
target_include_directories(lg_web SYSTEM PRIVATE ${MUSTACHE_INCLUDE})

set(folder ${CMAKE_CURRENT_SOURCE_DIR}/files)
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*)
latticegate_embed(lg_web web_files.inc ${folder} ${files})
