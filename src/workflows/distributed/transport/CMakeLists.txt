include(GNUInstallDirs)
set(module_folder lib/sunflock)
file(RELATIVE_PATH modules_from_bin "/${CMAKE_INSTALL_BINDIR}" "/${module_folder}")

# The only target that links libnats. Debian's CMake package for it names a file that it lacks.
find_library(NATS_LIBRARY nats)
if(NOT NATS_LIBRARY)
  message(FATAL_ERROR "sunflock needs libnats. On Debian or Ubuntu: apt-get install libnats-dev")
endif()
add_library(sunflock_nats MODULE nats/connection.cpp nats/nats_channel.cpp)
target_link_libraries(sunflock_nats PRIVATE sunflock_headers "${NATS_LIBRARY}")
set_target_properties(sunflock_nats PROPERTIES PREFIX ""
                      OUTPUT_NAME sunflock-nats-${PROJECT_VERSION}
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
install(TARGETS sunflock_nats DESTINATION ${module_folder} COMPONENT command)

sunflock_module(transport DEPENDS sunflock_output sunflock_text sunflock_wire ${CMAKE_DL_LIBS})
add_dependencies(sunflock_transport sunflock_nats)
target_compile_definitions(sunflock_transport PRIVATE
                           SUNFLOCK_NATS_MODULE="$<TARGET_FILE_NAME:sunflock_nats>"
                           SUNFLOCK_MODULES_FROM_BIN="${modules_from_bin}")
