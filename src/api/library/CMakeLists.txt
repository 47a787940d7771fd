add_library(sunflock SHARED sunflock.cpp)
add_library(sunflock::sunflock ALIAS sunflock)
set_target_properties(sunflock PROPERTIES
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
target_compile_definitions(sunflock PRIVATE SUNFLOCK_VERSION="${PROJECT_VERSION}")
target_compile_features(sunflock PUBLIC cxx_std_20)
target_include_directories(sunflock PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(sunflock PRIVATE sunflock_api)
target_link_options(sunflock PRIVATE LINKER:--no-undefined
                    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
