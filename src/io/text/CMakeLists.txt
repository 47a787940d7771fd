sunflock_module(text DEPENDS sunflock_model date::date-tz FastFloat::fast_float)
