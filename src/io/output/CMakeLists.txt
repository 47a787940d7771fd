sunflock_module(output HOT DEPENDS sunflock_model)
