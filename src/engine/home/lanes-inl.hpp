// Vectors of consecutive slots. Included after Highway, and like it once for each instruction set.
#if defined(SUNFLOCK_HOME_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef SUNFLOCK_HOME_LANES
#undef SUNFLOCK_HOME_LANES
#else
#define SUNFLOCK_HOME_LANES
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>

#include "engine/home/equipment.hpp"
#include "engine/home/slot_rows.hpp"

HWY_BEFORE_NAMESPACE();
// The network's kernels have vectors of their own, so these stand in a namespace apart.
namespace sunflock::internal::HWY_NAMESPACE::slotwise {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kMaxLanes>;
using Real = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
inline constexpr int kStride = hn::MaxLanes(Tag());

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Real zero() { return hn::Zero(Tag()); }
HWY_INLINE Real pick(Mask first, Real one, Real other) { return hn::IfThenElse(first, one, other); }
HWY_INLINE Real clamp(Real value, Real low, Real high) {
  return hn::Min(hn::Max(value, low), high);
}
HWY_INLINE double sum(Real values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }
HWY_INLINE double least(Real values) { return hn::GetLane(hn::MinOfLanes(Tag(), values)); }
HWY_INLINE double largest(Real values) { return hn::GetLane(hn::MaxOfLanes(Tag(), values)); }

// A vector's place in a loop over slots. A SlotRow is padded, and is read and written past the
// loop's end. A bare series is not: past the end it reads as zero.
class Block {
 public:
  HWY_INLINE Block(int first, int end) : slot_(first), end_(end) {}

  HWY_INLINE int slot() const { return slot_; }
  HWY_INLINE bool any() const { return slot_ < end_; }
  HWY_INLINE void next() { slot_ += kStride; }
  HWY_INLINE Mask inside() const { return hn::FirstN(Tag(), std::min(end_ - slot_, kStride)); }
  HWY_INLINE Real only_inside(Real values) const { return hn::IfThenElseZero(inside(), values); }

  HWY_INLINE Real operator()(const SlotRow& row) const {
    return hn::LoadU(Tag(), row.data() + slot_);
  }
  HWY_INLINE void put(SlotRow& row, Real values) const {
    hn::StoreU(values, Tag(), row.data() + slot_);
  }

  template <class Value>
  HWY_INLINE auto operator()(const Value* series) const {
    const hn::Rebind<Value, Tag> tag;
    if (HWY_LIKELY(slot_ + kStride <= end_)) return hn::LoadU(tag, series + slot_);
#if HWY_MEM_OPS_MIGHT_FAULT
    std::array<Value, kStride> rest{};
    for (int slot = slot_; slot < end_; ++slot) rest[slot - slot_] = series[slot];
    return hn::LoadU(tag, rest.data());
#else
    return hn::MaskedLoad(hn::RebindMask(tag, inside()), tag, series + slot_);
#endif
  }
  HWY_INLINE void put(double* series, Real values) const {
    if (HWY_LIKELY(slot_ + kStride <= end_)) return hn::StoreU(values, Tag(), series + slot_);
    std::array<double, kStride> rest{};
    hn::StoreU(values, Tag(), rest.data());
    std::copy_n(rest.begin(), end_ - slot_, series + slot_);
  }

 private:
  int slot_;
  int end_;
};

// Equipment, for many slots at once.
struct Gear {
  HWY_INLINE explicit Gear(const Equipment& equipment) : one(equipment) {}

  HWY_INLINE Real grid_kw(Real load, Real solar, Real gain) const {
    const Real direct =
        solar - hn::Max(gain * all(one.discharging.value), gain * all(one.charging.inverse));
    return load - hn::Min(direct * all(one.inverting.value), direct * all(one.rectifying.inverse));
  }

  HWY_INLINE Real gain_kw(Real load, Real solar, Real grid) const {
    const Real supply = load - grid;
    const Real input =
        solar - hn::Max(supply * all(one.inverting.inverse), supply * all(one.rectifying.value));
    return hn::Min(input * all(one.discharging.inverse), input * all(one.charging.value));
  }

  Equipment one;
};

}  // namespace sunflock::internal::HWY_NAMESPACE::slotwise
HWY_AFTER_NAMESPACE();

#endif
