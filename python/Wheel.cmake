# What a wheel holds beside the Python sources.
#
# The command is the native program, laid out under the environment's root as `cmake --install`
# would, so it starts no interpreter. An installer may put the package anywhere else, so the
# extension has its own copy of the shared libraries.
set(command_libraries "${SKBUILD_DATA_DIR}/lib/sunflock")

install(TARGETS _core DESTINATION sunflock COMPONENT wheel)
install(TARGETS sunflock_cli DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT wheel)
install(TARGETS sunflock_nats DESTINATION "${command_libraries}" COMPONENT wheel)
set_target_properties(sunflock_nats PROPERTIES INSTALL_RPATH "$ORIGIN")
set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
set_target_properties(sunflock_cli PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/sunflock")

# Unlike a RUNPATH, an RPATH also serves the libraries that those libraries need.
foreach(target _core sunflock_cli sunflock_nats)
  target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
endforeach()

install(SCRIPT bundle_libraries.cmake COMPONENT wheel)
install(CODE "
  set(licences \"${SKBUILD_METADATA_DIR}/licenses/bundled\")
  bundle_libraries(\"\${CMAKE_INSTALL_PREFIX}/sunflock/lib\" \"\${licences}\"
                   MODULES \"$<TARGET_FILE:_core>\")
  bundle_libraries(\"${command_libraries}\" \"\${licences}\"
                   EXECUTABLES \"$<TARGET_FILE:sunflock_cli>\"
                   MODULES \"$<TARGET_FILE:sunflock_nats>\")
  copy_licence(\"${SUNFLOCK_CHART_JS}\" \"\${licences}\")" COMPONENT wheel)
