sunflock_module(market HOT DEPENDS sunflock_numerics)
