sunflock_tests(verify DEPENDS sunflock_verify GTest::gmock)
