sunflock_module(planning DEPENDS sunflock_cone sunflock_coordination sunflock_envelopes
                                 sunflock_home sunflock_solar)
