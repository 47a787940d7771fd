sunflock_tests(series DEPENDS sunflock_series)
