sunflock_module(network HOT DEPENDS sunflock_model sunflock_numerics hwy::hwy)
