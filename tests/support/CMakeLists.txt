file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(sunflock_test_support STATIC ${sources})
target_include_directories(sunflock_test_support PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(sunflock_test_support PUBLIC sunflock_headers GTest::gmock GTest::gtest_main)
set_source_files_properties(shared_data.cpp PROPERTIES
                            COMPILE_DEFINITIONS SUNFLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Apart, so that only the programs that count allocations replace operator new.
set_source_files_properties(allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
