sunflock_tests(api DEPENDS sunflock::sunflock)
