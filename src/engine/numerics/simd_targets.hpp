// Include before Highway. Kernels are compiled for AVX-512, AVX2, NEON and plain C++, and chosen at
// run time; the other instruction sets would only lengthen the build.
#pragma once

#include "engine/numerics/instruction_set.hpp"

#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// In place of HWY_DYNAMIC_DISPATCH. That needs Highway's shared library, which calibrates a timer
// for several milliseconds whenever it is loaded.
#define SUNFLOCK_DISPATCH(kernel)                        \
  choose_kernel<decltype(&HWY_STATIC_DISPATCH(kernel))>( \
      HWY_CHOOSE_AVX3(kernel), HWY_CHOOSE_AVX2(kernel), &HWY_STATIC_DISPATCH(kernel))
