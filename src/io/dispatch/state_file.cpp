#include "io/dispatch/state_file.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <limits>
#include <set>

#include "io/output/csv_rows.hpp"
#include "io/series/question.hpp"
#include "io/series/times/time_columns.hpp"
#include "io/text/name_index.hpp"
#include "io/text/table.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr double kMostOverfill = 1.1;  // A meter may read a little above the rated capacity.
constexpr UnixSeconds kNever = std::numeric_limits<UnixSeconds>::min();

NameIndex index_of(const Homes& homes) {
  std::vector<std::string_view> ids;
  ids.reserve(homes.list.size());
  for (const Home& home : homes.list) ids.emplace_back(home.id);
  return NameIndex(std::move(ids));
}

// In the hour that comes twice, a reading is of the later pass once that has come.
UnixSeconds moment_of(const Row& row, const TimeColumns& times, const Zone& zone, UnixSeconds now) {
  const RowTime time = times.read(row);
  if (time.has_offset()) return time.local - time.offset_seconds;
  const std::string_view own_zone = times.habits().zone;
  const auto moments = (own_zone.empty() ? zone : Zone::named(own_zone)).moments(time.local);
  return moments.last <= now ? moments.last : moments.first;
}

// As a series' are found. Readings are recent, which shows whether 03/04 is in March or in April.
std::optional<TimeColumns> find_times(const Table& table, const Zone& zone, UnixSeconds now) {
  const SeriesSource source{.default_zone = zone};
  try {
    return TimeColumns::find(table, source, {});
  } catch (const Question& question) {
    if (question.answer().zone) throw InputError(question.cause() + " as an offset in that column");
  }
  const auto in_order = [&](DateOrder order) {
    std::pair found(std::numeric_limits<UnixSeconds>::max(),
                    TimeColumns::require(table, source, {.date_order = order}));
    for (const Row& row : table) {
      try {
        found.first =
            std::min(found.first, std::abs(now - moment_of(row, found.second, zone, now)));
      } catch (const InputError&) {
        continue;  // The row is named when it is read.
      }
    }
    return found;
  };
  const auto [day_first_gap, day_first] = in_order(DateOrder::day_first);
  const auto [month_first_gap, month_first] = in_order(DateOrder::month_first);
  return day_first_gap <= month_first_gap ? day_first : month_first;
}

class StateReader {
 public:
  StateReader(const Table& table, const Homes& homes, const Zone& zone, UnixSeconds now)
      : table_(table),
        homes_(homes.list),
        index_(index_of(homes)),
        zone_(zone),
        now_(now),
        id_(table.find_column({"home", "id"})),
        percent_(table.find_column("stored_kwh") == Table::kAbsent
                     ? table.find_column("soc_percent")
                     : Table::kAbsent),
        value_(percent_ != Table::kAbsent ? percent_ : table.column("stored_kwh")),
        time_(table.find_column({"time", "timestamp"})),
        times_(find_times(table, zone, now)),
        state_{std::vector(homes_.size(), kMissing)},
        measured_at_(homes_.size(), kNever) {
    if (id_ == Table::kAbsent) id_ = table.column("home");
  }

  MeasuredState read(int stale_minutes) {
    for (const Row& row : table_) {
      try {
        take(row);
      } catch (const InputError& error) {
        faults_.emplace_back(error.what());
      }
    }
    if (!faults_.empty()) {
      state_.warnings.push_back(
          fmt::format("{}; {} left out", faults_.front(), counted(faults_.size(), "such row")));
    }
    if (percent_ != Table::kAbsent && highest_ > 0 && highest_ <= 1) {
      state_.warnings.push_back(fmt::format(
          "{}: no soc_percent is above 1, but a full battery must read 100", table_.name()));
    }
    warn("are not in the case, and get no controls", {removed_.begin(), removed_.end()});

    std::vector<std::string> silent;
    std::vector<std::string> stale;
    for (int home = 0; home < count(homes_); ++home) {
      if (homes_[home].battery.capacity_kwh == 0) {
        state_.stored_kwh[home] = 0;
      } else if (measured_at_[home] == kNever) {
        silent.push_back(in_quotes(homes_[home].id));
      } else if (measured_at_[home] < now_ - UnixSeconds{60} * stale_minutes) {
        stale.push_back(in_quotes(homes_[home].id));
        state_.stored_kwh[home] = kMissing;
      }
    }
    warn(fmt::format("have no reading by {}, so they self-consume", zone_.format(now_)), silent);
    warn(fmt::format("were last read over {} minutes ago (dispatch.stale_minutes), so they "
                     "self-consume",
                     stale_minutes),
         stale);
    return std::move(state_);
  }

 private:
  UnixSeconds time_of(const Row& row) const {
    if (times_) return moment_of(row, *times_, zone_, now_);
    if (time_ == Table::kAbsent) return now_;
    const std::optional<Stamp> stamp = parse_stamp(row.text(time_));  // Below a few bad rows.
    if (!stamp) row.fail(time_, "it must be a date and time, such as 2024-06-03T12:00");
    return stamp->in(zone_);
  }

  void take(const Row& row) {
    int home = index_.find(row.text(id_));
    if (home == NameIndex::kAbsent) home = index_.find(without_formula_guard(row.text(id_)));
    if (home == NameIndex::kAbsent) {
      removed_.insert(in_quotes(row.text(id_)));
      return;
    }
    const UnixSeconds time = time_of(row);
    const double value = row.number_or_missing(value_);
    const double capacity_kwh = homes_[home].battery.capacity_kwh;
    if (std::isnan(value) || time > now_ || time < measured_at_[home] || capacity_kwh == 0) return;
    const double kwh = percent_ == Table::kAbsent ? value : value / 100 * capacity_kwh;
    if (kwh < 0 || kwh > kMostOverfill * capacity_kwh) {
      row.fail(value_,
               percent_ == Table::kAbsent
                   ? fmt::format("it must be in kWh, from 0 to the home's battery_kwh of {:g}",
                                 capacity_kwh)
                   : "it must be from 0 to 100");
    }
    state_.stored_kwh[home] = kwh;
    measured_at_[home] = time;
    highest_ = std::max(highest_, value);
  }

  void warn(std::string_view finding, const std::vector<std::string>& homes) {
    if (homes.empty()) return;
    state_.warnings.push_back(
        fmt::format("{}: these homes {}: {}", table_.name(), finding, short_list(homes)));
  }

  const Table& table_;
  const std::vector<Home>& homes_;
  NameIndex index_;
  const Zone& zone_;
  UnixSeconds now_;
  int id_;
  int percent_;
  int value_;
  int time_;
  std::optional<TimeColumns> times_;
  double highest_ = 0;
  MeasuredState state_;
  std::vector<UnixSeconds> measured_at_;
  std::vector<std::string> faults_;
  std::set<std::string> removed_;
};

}  // namespace

MeasuredState read_state(Text text, const Homes& homes, const Zone& zone, UnixSeconds now,
                         int stale_minutes) {
  const Table table(std::move(text), {.header_words = {"home", "id", "stored_kwh", "soc_percent"}});
  return StateReader(table, homes, zone, now).read(stale_minutes);
}

}  // namespace sunflock::internal
