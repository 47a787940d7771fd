#pragma once

#include <cstdint>
#include <span>

#include "io/text/clock.hpp"
#include "model/study.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// A task is one day: its plan and the four baselines, settled at the day's real prices.
class Backtest final : public Study {
 public:
  Backtest(const CaseSource& source, const BacktestSettings& settings);

  Fingerprint check() const override;
  std::vector<std::string> tasks() const override;
  std::string run_task(int task, const StopCheck& check_stop = {}) const override;
  BacktestResult assemble(std::span<const std::string> results) const;

 private:
  struct DayInput;

  ReadOptions options_for(int day) const;
  DayInput read_day(int day) const;
  Case any_day() const;

  Horizon horizon_;  // The case's own.
  Zone zone_;
  int first_day_;
  int last_day_;
  int bid_second_;
  std::uint64_t seed_;
};

}  // namespace sunflock::internal
