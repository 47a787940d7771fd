sunflock_tests(studies DEPENDS sunflock_studies GTest::gmock)
