sunflock_tests(plan_files DEPENDS sunflock_plan_files GTest::gmock)
