sunflock_module(wire DEPENDS sunflock_model)
