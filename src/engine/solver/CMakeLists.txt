sunflock_module(solver HOT SUBFOLDERS ac cone DEPENDS sunflock_market sunflock_network)
