sunflock_module(plan_files DEPENDS sunflock_network sunflock_output sunflock_report sunflock_text
                                   sunflock_planning nlohmann_json::nlohmann_json)
