#pragma once

#include <cstdint>
#include <random>

namespace sunflock::internal {

// Random indices that are the same with every standard library, as its distributions' are not.
// Each task has a stream of its own, so none depends on which others are run.
class Draws {
 public:
  Draws(std::uint64_t seed, int stream) {
    std::seed_seq words{seed, seed >> 32, static_cast<std::uint64_t>(stream)};
    engine_.seed(words);
  }

  // In [0, size). The remainder's bias is below 2^-32.
  int below(int size) { return static_cast<int>(engine_() % static_cast<std::uint64_t>(size)); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace sunflock::internal
