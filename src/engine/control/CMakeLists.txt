sunflock_module(control HOT DEPENDS sunflock_home)
