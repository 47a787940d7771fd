sunflock_module(model DEPENDS TBB::tbb)
