sunflock_tests(case DEPENDS sunflock_case)
target_compile_definitions(test_case PRIVATE SUNFLOCK_DOCS="${PROJECT_SOURCE_DIR}/docs")
