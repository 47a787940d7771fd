sunflock_tests(case DEPENDS sunflock_case)
