#include "engine/numerics/mix_rows.hpp"

#include <algorithm>

#include "engine/numerics/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numerics/mix_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sunflock::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Several vectors of totals stay in registers at a time. The last ones overlap those before them
// rather than pass the end.
template <class Tag>
HWY_INLINE void mix_in_vectors(Tag tag, std::span<double> total, std::span<const double> factors,
                               std::span<const double* const> rows) {
  constexpr std::size_t kSums = 6;
  const std::size_t lanes = hn::Lanes(tag);
  for (std::size_t first = 0; first < total.size(); first += kSums * lanes) {
    std::size_t starts[kSums];
    hn::Vec<Tag> sums[kSums];
    for (std::size_t at = 0; at < kSums; ++at) {
      starts[at] = std::min(first + at * lanes, total.size() - lanes);
      sums[at] = hn::Zero(tag);
    }
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const auto factor = hn::Set(tag, factors[row]);
      for (std::size_t at = 0; at < kSums; ++at) {
        sums[at] = hn::MulAdd(factor, hn::LoadU(tag, rows[row] + starts[at]), sums[at]);
      }
    }
    for (std::size_t at = 0; at < kSums; ++at) hn::StoreU(sums[at], tag, &total[starts[at]]);
  }
}

void mix(std::span<double> total, std::span<const double> factors,
         std::span<const double* const> rows) {
  const hn::ScalableTag<double> whole;
  if (total.size() >= hn::Lanes(whole)) return mix_in_vectors(whole, total, factors, rows);
  mix_in_vectors(hn::CappedTag<double, 1>(), total, factors, rows);
}

}  // namespace sunflock::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sunflock::internal {

void mix_rows(std::span<double> total, std::span<const double> factors,
              std::span<const double* const> rows) {
  SUNFLOCK_DISPATCH(mix)(total, factors, rows);
}

}  // namespace sunflock::internal
#endif
