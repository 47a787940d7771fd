sunflock_module(solar DEPENDS sunflock_model)
