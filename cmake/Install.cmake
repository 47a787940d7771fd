# The component `command` is the program alone. `library` is the shared library, its headers, and
# the package that find_package(sunflock) finds.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS sunflock_cli COMPONENT command)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/sunflock")
install(TARGETS sunflock EXPORT sunflock LIBRARY COMPONENT library
        INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY include/sunflock TYPE INCLUDE COMPONENT library)
install(EXPORT sunflock NAMESPACE sunflock:: FILE sunflockConfig.cmake
        DESTINATION "${package_folder}" COMPONENT library)
write_basic_package_version_file(sunflockConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/sunflockConfigVersion.cmake"
        DESTINATION "${package_folder}" COMPONENT library)
install(FILES LICENSE TYPE DOC COMPONENT library)
