// Which vector instructions the kernels use. It is decided at run time, so one binary serves every
// processor.
#pragma once

#include <cstdint>

namespace sunflock::internal {

// `baseline` is what the compiler may assume: NEON on 64-bit Arm, and plain C++ elsewhere.
enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

InstructionSet widest_instruction_set();

// The widest, unless a test chooses a narrower one while no kernel runs.
inline InstructionSet& instruction_set() {
  static InstructionSet chosen = widest_instruction_set();
  return chosen;
}

#if defined(__x86_64__)
template <class Body>
[[gnu::target("avx512f,avx512vl,avx512dq,avx512bw,fma"), gnu::flatten]] auto run_avx512(Body body) {
  return body();
}

template <class Body>
[[gnu::target("avx2,fma"), gnu::flatten]] auto run_avx2(Body body) {
  return body();
}
#endif

// Calls body(). It is compiled once for each instruction set, with all that it calls inlined, for
// the sake of plain loops that the compiler can vectorise.
template <class Body>
auto vectorised(Body body) {
#if defined(__x86_64__)
  if (instruction_set() == InstructionSet::avx512) return run_avx512(body);
  if (instruction_set() == InstructionSet::avx2) return run_avx2(body);
#endif
  return body();
}

// One of the versions of a kernel. Those that were not compiled are null.
template <class Kernel>
Kernel choose_kernel(Kernel avx512, Kernel avx2, Kernel baseline) {
  if (avx512 != nullptr && instruction_set() >= InstructionSet::avx512) return avx512;
  if (avx2 != nullptr && instruction_set() >= InstructionSet::avx2) return avx2;
  return baseline;
}

}  // namespace sunflock::internal
