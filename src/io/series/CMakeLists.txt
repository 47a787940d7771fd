sunflock_module(series SUBFOLDERS home_formats price_formats tables times DEPENDS sunflock_text)
