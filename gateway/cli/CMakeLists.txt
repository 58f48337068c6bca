find_package(CLI11 REQUIRED)

latticegate_library(cli
    PRIVATE lg_server lg_frontends lg_harvest lg_probe lg_web CLI11::CLI11)
set_source_files_properties(command_line.cpp PROPERTIES
    COMPILE_DEFINITIONS LATTICEGATE_VERSION="${PROJECT_VERSION}"
    # CLI11 runs once and is slow to optimise. But this file is linked early, so at -O0 its copies of
    # std::string's functions would become the whole program's.
    COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

add_executable(latticegate main.cpp)
target_link_libraries(latticegate PRIVATE lg_cli)
set_target_properties(latticegate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
