file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sunflock_cli ${sources})
set_target_properties(sunflock_cli PROPERTIES
                      OUTPUT_NAME sunflock RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS
  "SUNFLOCK_VERSION=\"${PROJECT_VERSION}\";SUNFLOCK_DESCRIPTION=\"${PROJECT_DESCRIPTION}\""
  COMPILE_OPTIONS -Os)

target_link_libraries(sunflock_cli PRIVATE sunflock_api CLI11::CLI11 nlohmann_json::nlohmann_json)
