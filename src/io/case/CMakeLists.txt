sunflock_module(case DEPENDS sunflock_feeder_files sunflock_output sunflock_series
                             tomlplusplus::tomlplusplus)
