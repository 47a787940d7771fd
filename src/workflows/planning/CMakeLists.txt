sunflock_module(planning DEPENDS sunflock_solver sunflock_envelopes
                                 sunflock_home sunflock_solar sunflock_text)
