sunflock_tests(output DEPENDS sunflock_output)
