sunflock_module(text DEPENDS sunflock_model absl::time EXPAT::EXPAT FastFloat::fast_float
                             static_libarchive)
