sunflock_module(simulation_study DEPENDS sunflock_simulate sunflock_studies sunflock_study_files
                                         nlohmann_json::nlohmann_json)
