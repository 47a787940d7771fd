sunflock_module(dispatch_files DEPENDS sunflock_output sunflock_plan_files sunflock_series
                                       sunflock_text nlohmann_json::nlohmann_json)
