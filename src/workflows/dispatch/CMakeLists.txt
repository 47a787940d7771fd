sunflock_module(dispatch HOT DEPENDS sunflock_case sunflock_control sunflock_dispatch_files
                                     sunflock_envelopes sunflock_forecast sunflock_market
                                     sunflock_solar)
