sunflock_module(model DEPENDS TBB::tbb)
target_include_directories(sunflock_model SYSTEM PRIVATE "${XXHASH_INCLUDE_DIR}")
