// A case that moves through time, and takes new measurements, forecasts and prices from memory.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/text/clock.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// Bad input throws InputError, and changes nothing. A series has a value for each slot. Copies are
// cheap, and share the case until one of them changes it.
class RollingCase {
 public:
  explicit RollingCase(std::shared_ptr<const Case> problem);

  // Later changes leave it as it is.
  const std::shared_ptr<const Case>& current() const { return problem_; }
  const Zone& zone() const { return zone_; }

  // Moves forwards by whole slots. Every series moves with the horizon, and repeats by clock time
  // in the new slots. Each battery holds what the last plan followed says.
  void move_to(UnixSeconds start);
  void follow(const Plan& plan);  // A plan of current().

  // `name` is one of kHomeAttributes, or of kHomeSeries.
  void set_home(std::string_view id, std::string_view name, double value);
  void set_home_series(std::string_view id, std::string_view name, std::span<const double> values);

  void set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                  std::span<const double> export_per_kwh);

  // One or more equally likely series, one after another. The floor and the cap widen to hold them.
  void set_prices(std::span<const double> prices_per_kwh);

  // An empty one is no limit.
  void set_port_limits(std::span<const double> import_kw, std::span<const double> export_kw);

  // Names the series that vary, and still repeat since the last move. Empty if there are none.
  std::string repetition_warning() const;

 private:
  struct Followed {
    Horizon horizon;
    Matrix stored_kwh;
  };

  // For each series, whether it has been given since the last move.
  struct Given {
    std::vector<bool> of_homes;  // Home by home.
    std::vector<bool> tariffs;
    bool prices = false;
    bool port_limits = false;
  };

  Case& edit();
  int index_of(std::string_view id) const;
  Series checked(std::string_view subject, std::span<const double> values,
                 const Range& range) const;
  void mark_all_given(bool is_given);

  std::shared_ptr<const Case> problem_;
  bool is_own_ = false;  // Whether this class made problem_, and so may change it when unshared.
  Zone zone_;
  std::shared_ptr<const std::unordered_map<std::string, int>> homes_;
  std::shared_ptr<const Followed> followed_;
  Given given_;
};

}  // namespace sunflock::internal
