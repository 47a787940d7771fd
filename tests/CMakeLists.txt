sunflock_require(GTest "libgtest-dev libgmock-dev")
sunflock_require(rapidcheck librapidcheck-dev)

add_custom_target(test_programs)

# Two types of one name link without a word, and then share each other's inline code. In one
# translation unit with every header, they do not compile.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*.hpp")
list(FILTER headers EXCLUDE REGEX "(-inl|simd_targets)\\.hpp$")
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT every_header.cpp CONTENT "${includes}")
add_library(every_header OBJECT "${CMAKE_CURRENT_BINARY_DIR}/every_header.cpp")
target_link_libraries(every_header PRIVATE sunflock_numerics fmt::fmt)
target_compile_options(every_header PRIVATE -O0)

sunflock_add_subfolders()
