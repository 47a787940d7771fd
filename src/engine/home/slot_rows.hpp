// Scratch space for vector loops.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace sunflock::internal {

inline constexpr int kMaxLanes = 8;  // The doubles in the widest vector, and in a cache line.

template <class Value>
struct CacheLineAllocator {
  using value_type = Value;
  static constexpr std::align_val_t kAlignment{kMaxLanes * sizeof(double)};

  CacheLineAllocator() = default;
  template <class Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t size) {
    return static_cast<Value*>(::operator new(size * sizeof(Value), kAlignment));
  }
  void deallocate(Value* values, std::size_t /*size*/) { ::operator delete(values, kAlignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};

// Room for `slots` values and for a whole vector loaded at the last of them.
inline int padded(int slots) { return (slots + 2 * kMaxLanes - 1) / kMaxLanes * kMaxLanes; }

// One value a slot, aligned and padded.
class SlotRow {
 public:
  explicit SlotRow(int slots, double value = 0) : values_(padded(slots), value) {}

  double& operator[](int slot) { return values_[slot]; }
  double operator[](int slot) const { return values_[slot]; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }

 private:
  std::vector<double, CacheLineAllocator<double>> values_;
};

}  // namespace sunflock::internal
