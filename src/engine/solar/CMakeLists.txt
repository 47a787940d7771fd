sunflock_module(solar)
