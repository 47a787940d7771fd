sunflock_module(verify DEPENDS sunflock_home sunflock_market sunflock_network
                               sunflock_plan_files sunflock_planning sunflock_solar)
