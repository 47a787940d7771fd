sunflock_module(plan_files DEPENDS sunflock_network sunflock_output sunflock_text
                                   nlohmann_json::nlohmann_json)
