sunflock_module(cone HOT DEPENDS sunflock_aggregator)
