sunflock_module(numerics HOT DEPENDS sunflock_model Eigen3::Eigen hwy::hwy)
target_compile_options(sunflock_numerics PUBLIC -fopenmp-simd)  # For the loops marked `omp simd`.
