sunflock_tests(text DEPENDS sunflock_text)
