sunflock_add_subfolders()
