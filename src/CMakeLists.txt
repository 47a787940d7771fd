add_library(sunflock_headers INTERFACE)
target_include_directories(sunflock_headers INTERFACE
                           "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(sunflock_headers INTERFACE fmt::fmt)

sunflock_add_subfolders()
