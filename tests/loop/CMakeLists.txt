sunflock_tests(loop DEPENDS sunflock_simulate)
