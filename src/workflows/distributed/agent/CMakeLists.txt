sunflock_module(agent DEPENDS sunflock_dispatch sunflock_plan_files sunflock_planning
                              sunflock_transport)
