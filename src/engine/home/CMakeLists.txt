sunflock_module(home HOT DEPENDS sunflock_model sunflock_numerics hwy::hwy)
# The selects in the loops over slots vectorise only without floating-point traps.
target_compile_options(sunflock_home PRIVATE -fno-trapping-math)
