# What a wheel holds beside the Python sources.
#
# The command is the native program, laid out under the environment's root as `cmake --install`
# would, with its libraries, so it starts no interpreter. An installer may put the package anywhere
# else, so backend/manylinux.py gives the extension its own copy of them.
set(command_libraries "${SKBUILD_DATA_DIR}/lib/sunflock")

install(TARGETS _core DESTINATION sunflock COMPONENT wheel)
install(TARGETS sunflock_cli DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT wheel)
install(TARGETS sunflock_nats DESTINATION "${command_libraries}" COMPONENT wheel)
# The command's second path is that inside the archive, where auditwheel looks. OpenSSL stands
# apart, so that open_channel finds the system's first.
set_target_properties(sunflock_cli PROPERTIES
                      INSTALL_RPATH "$ORIGIN/../lib/sunflock;$ORIGIN/../data/lib/sunflock")
set_target_properties(sunflock_nats PROPERTIES INSTALL_RPATH "$ORIGIN;$ORIGIN/openssl")

# Unlike a RUNPATH, an RPATH also serves the libraries that those libraries need.
foreach(target sunflock_cli sunflock_nats)
  target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
endforeach()

# Headers and static libraries are compiled in, so every library of the build gives its licence.
file(STRINGS "${PROJECT_SOURCE_DIR}/scripts/packages.txt" packages REGEX "^build (lib.*|.*-dev)$")
list(TRANSFORM packages REPLACE "^build " "")

install(SCRIPT bundle_libraries.cmake COMPONENT wheel)
install(CODE "
  set(licences \"${SKBUILD_METADATA_DIR}/licenses/bundled\")
  bundle_libraries(\"${command_libraries}\" \"\${licences}\"
                   EXECUTABLES \"$<TARGET_FILE:sunflock_cli>\"
                   MODULES \"$<TARGET_FILE:sunflock_nats>\")
  copy_licences(\"\${licences}\" ${packages})
  copy_nanobind_licences(\"\${licences}\" \"${NB_DIR}\")" COMPONENT wheel)
