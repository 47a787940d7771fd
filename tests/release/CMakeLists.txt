add_executable(release_0_1 0.1/program.cpp)
target_link_libraries(release_0_1 PRIVATE sunflock::sunflock)
target_compile_options(release_0_1 PRIVATE -O0)
add_test(NAME release_0_1 COMMAND release_0_1 "${CMAKE_CURRENT_SOURCE_DIR}/0.1"
                                  "${CMAKE_CURRENT_BINARY_DIR}/scratch")
add_dependencies(test_programs release_0_1)
