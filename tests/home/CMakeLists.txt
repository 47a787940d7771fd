sunflock_tests(home DEPENDS sunflock_home)
