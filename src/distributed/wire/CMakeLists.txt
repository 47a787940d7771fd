sunflock_module(wire)
