sunflock_module(forecast HOT DEPENDS sunflock_model)
