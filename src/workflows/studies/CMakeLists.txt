sunflock_module(studies DEPENDS sunflock_case sunflock_plan_files sunflock_planning
                                nlohmann_json::nlohmann_json)
set_source_files_properties(study.cpp PROPERTIES
                            COMPILE_DEFINITIONS "SUNFLOCK_VERSION=\"${PROJECT_VERSION}\"")
