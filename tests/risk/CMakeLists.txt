sunflock_tests(risk DEPENDS sunflock_market sunflock_solar rapidcheck)
set_tests_properties(risk PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
