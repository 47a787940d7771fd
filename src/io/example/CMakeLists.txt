sunflock_module(example
                DEPENDS sunflock_feeder_files sunflock_network sunflock_output sunflock_text)
