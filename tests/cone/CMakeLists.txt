sunflock_tests(cone DEPENDS sunflock_planning)
