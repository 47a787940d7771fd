sunflock_module(envelopes HOT DEPENDS sunflock_network)
