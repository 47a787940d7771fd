sunflock_module(series DEPENDS sunflock_text)
