sunflock_tests(distributed DEPENDS sunflock_agent sunflock_coordinator)
target_sources(test_distributed PRIVATE "${PROJECT_SOURCE_DIR}/fuzz/wire.cpp")
