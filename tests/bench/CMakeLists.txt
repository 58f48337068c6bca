# Benchmarks, which ./run bench runs. They are built with the tests so that they cannot rot.
add_executable(bench_planning planning.cpp)
target_link_libraries(bench_planning PRIVATE lg_protocols)
add_executable(match_findings match_findings.cpp)
target_link_libraries(match_findings PRIVATE lg_merge)
add_executable(bench_suggestions suggestions.cpp)
target_link_libraries(bench_suggestions PRIVATE lg_probe)
