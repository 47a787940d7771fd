sunflock_module(control HOT DEPENDS sunflock_home sunflock_model sunflock_numerics hwy::hwy)
# The selects in the loops over bands vectorise only without floating-point traps.
target_compile_options(sunflock_control PRIVATE -fno-trapping-math)
