#pragma once

#include "io/feeder/dss_circuit.hpp"

namespace sunflock::internal::dss {

// Adds to a running total, and throws Fault past the limit.
void count_shape_values(const Series& shape, std::int64_t& total);

// Value k, from 0, holds for the interval that ends k + 1 intervals after midnight.
class LoadShape : public ObjectOfKind<LoadShape> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override;

  const Series& active() const { return *active_; }
  bool has_own_reactive() const { return !reactive_->empty() && *reactive_ != *active_; }
  Complex peak() const { return peak_; }
  double minutes() const;  // Throws Fault if its times are not evenly spaced.

  bool is_in_kw = false;  // Rather than a multiplier.

 private:
  using Values = std::shared_ptr<const Series>;  // Shared with the shapes that are like this one.

  Values kept(Series values, Circuit& circuit);
  void read_columns(const Parameter& parameter, Circuit& circuit);
  void normalise(Circuit& circuit);

  int points_ = 0;  // 0 for as many as there are.
  double minutes_ = 60;
  double base_kw_ = 0;
  Values active_ = std::make_shared<Series>();
  Values reactive_ = active_;
  Values hours_ = active_;
  Complex peak_;
};

}  // namespace sunflock::internal::dss
