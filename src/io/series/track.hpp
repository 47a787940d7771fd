// One quantity over time, as its files give it, and its values on other slots.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"
#include "io/text/number.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

struct Interval {
  UnixSeconds start = 0;
  int seconds = 0;  // 0 for a row whose time does not exist.
  int line = 0;
  int file = 0;  // An index into Understanding::files.

  UnixSeconds end() const { return start + seconds; }
};

// How a slot's value follows from those of its parts.
enum class Combine : std::uint8_t { mean, least, most };

class Track {
 public:
  using Axis = std::shared_ptr<const std::vector<Interval>>;  // Shared by a table's columns.

  Track() = default;
  Track(Axis axis, std::vector<double> values)
      : axis_(std::move(axis)), values_(std::move(values)) {}
  Track(std::vector<Interval> intervals, std::vector<double> values);

  // One track in time order, without overlaps. Two different values for one time are an InputError.
  static Track merge(std::vector<Track> parts, const SeriesSource& source,
                     const Understanding& understanding);

  std::span<const Interval> intervals() const {
    return axis_ ? std::span(*axis_) : std::span<const Interval>();
  }
  std::span<const double> values() const { return values_; }
  std::span<double> values() { return values_; }
  bool empty() const { return values_.empty(); }
  void scale(double factor);

  // The rest is for a merged track that is not empty.
  UnixSeconds start() const { return axis_->front().start; }
  UnixSeconds end() const { return axis_->back().end(); }

  // The first interval that ends after a time; intervals().size() if there is none.
  std::size_t index_at(UnixSeconds time) const;

  // Sets a value for each slot, and returns how many were set before one that is not wholly known.
  std::size_t fill(std::span<const UnixSeconds> starts, int seconds, std::span<double> values,
                   Combine combine = Combine::mean) const;

  // The first moment from this one on that has no value.
  UnixSeconds known_until(UnixSeconds time) const;

  // The file of the interval at a time, with its line if there is one there.
  std::string place_of(UnixSeconds time, const Understanding& understanding) const;

 private:
  double combined(std::size_t& index, UnixSeconds from, UnixSeconds until, Combine combine) const;

  Axis axis_;
  std::vector<double> values_;  // kMissing where the file has none.
};

// Whether each interval exists, and ends by the start of the next.
bool is_in_order(std::span<const Interval> intervals);

// Its start, its end and the lengths of its intervals, in words.
std::string describe_span(const Track& track, const Zone& zone);

}  // namespace sunflock::internal
