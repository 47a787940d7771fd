sunflock_tests(report DEPENDS sunflock_report nlohmann_json::nlohmann_json)
