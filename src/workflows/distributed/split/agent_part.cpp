#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/case/context.hpp"
#include "io/case/toml_text.hpp"
#include "workflows/distributed/cases/agent_case.hpp"
#include "workflows/distributed/split/parts.hpp"

namespace sunflock::internal {
namespace {

constexpr int kAttributesOfEveryAgent = 15;  // The first ones, which release 0.1.0 reads.

// Numbers and bands are copied as the case gives them, and so hold for any day. A file may hold
// other homes' data, so only the host's own series are written from it.
class AgentPart {
 public:
  AgentPart(const std::filesystem::path& folder, const WholeCase& whole, const HostPart& host)
      : folder_(folder), whole_(whole), problem_(whole.problem), homes_(host.homes) {}

  std::string solar() const {
    const Solar& solar = problem_.solar;
    const auto has_own_risk = [](const Home* home) { return home->shortfall_risk.has_value(); };
    if (solar.shortfalls.empty() || std::ranges::none_of(homes_, has_own_risk)) {
      return fmt::format("\n[solar]\nmargin = {}\n", whole_.solar_margin);
    }
    CsvWriter file(folder_ / "solar.csv", {"forecast", "actual"});
    for (const double shortfall : solar.shortfalls) {
      file.row().number(1).number(1 - shortfall, kAllDigits).end_row();
    }
    file.close();
    return fmt::format("\n[solar]\nhistory = \"solar.csv\"\nshortfall_risk = {}\nradius = {}\n",
                       solar.shortfall_risk, solar.radius);
  }

  std::string homes() const {
    write_table();
    const bool is_one_way = problem_.homes.inverter == Inverter::one_way;
    std::string text = fmt::format("\n[homes]\ntable = \"homes.csv\"\ninverter = \"{}\"\n",
                                   is_one_way ? "one_way" : "two_way");
    for (const HomeSeriesAttribute& series : kHomeSeries) text += profile(series);
    if (const Setting* days = whole_.root.find("homes")->find("forecast_days"))
      text += fmt::format("forecast_days = {}\n", toml_value(*days));
    return text;
  }

  std::string tariffs() const {
    std::set<int> used;
    for (const Home* home : homes_) used.insert(home->tariff);
    std::string text;
    for (const int index : used) {
      text += fmt::format("\n[tariffs.{}]\n", toml_key(tariff_name(index))) +
              prices(index, "import_per_kwh", &Tariff::import_per_kwh, &PassedOn::import_share) +
              prices(index, "export_per_kwh", &Tariff::export_per_kwh, &PassedOn::export_share);
    }
    return text;
  }

 private:
  // The table's cell must be the exact name, with no apostrophe before it.
  std::string tariff_name(int index) const {
    const std::string& name = problem_.homes.tariffs[index].name;
    return csv_cell(name) == name ? name : fmt::format("tariff {}", index + 1);
  }

  // Whether a tariff is the market's price, scaled and added to. If so, a plan's prices are
  // written.
  bool write_wholesale(int tariff, Series Tariff::*side, Series PassedOn::*passed_on) const {
    if (!whole_.live) return false;
    const Series& share = whole_.live->histories.tariffs[tariff].*passed_on;
    if (share.empty()) return false;
    const SlotClock clock(problem_.horizon, Zone::named(problem_.horizon.time_zone));
    Series prices(share.size());
    if (whole_.live->histories.price->fill(clock.starts(), clock.slot_seconds(), prices) <
        prices.size())
      return true;
    const Series& added = whole_.live->problem.homes.tariffs[tariff].*side;
    const Series& read = problem_.homes.tariffs[tariff].*side;
    for (int slot = 0; read != added && slot < count(prices); ++slot) {
      if (std::abs(share[slot] * prices[slot] + added[slot] - read[slot]) > 1e-12) return false;
    }
    std::filesystem::remove(folder_ / kWholesaleFile);
    write_series(folder_ / kWholesaleFile, problem_.horizon, {{"price_per_kwh", &prices}});
    return true;
  }

  std::string prices(int tariff, std::string_view key, Series Tariff::*side,
                     Series PassedOn::*passed_on) const {
    const Setting* all = whole_.root.find("tariffs");
    const Setting* table =
        all == nullptr ? nullptr : all->find(problem_.homes.tariffs[tariff].name);
    const Setting* stated = table == nullptr ? nullptr : table->find(key);
    if (stated == nullptr) return fmt::format("{} = 0\n", key);
    if (!names_files(*stated)) return fmt::format("{} = {}\n", key, toml_value(*stated));
    if (write_wholesale(tariff, side, passed_on)) {
      std::string text = fmt::format(R"({} = {{ file = "{}")", key, kWholesaleFile);
      for (const char* name : {"factor", "add"}) {
        if (const Setting* term = stated->find(name))
          text += fmt::format(", {} = {}", name, toml_value(*term));
      }
      return text + " }\n";
    }
    const Series& values = problem_.homes.tariffs[tariff].*side;
    const std::string file = fmt::format("tariff{}_{}.csv", tariff + 1, key);
    write_series(folder_ / file, problem_.horizon, {{"price_per_kwh", &values}});
    return fmt::format("{} = \"{}\"\n", key, file);
  }

  // The readings that a series was forecast from, unless some home's was given as it is.
  std::vector<NamedTrack> histories(const HomeSeriesAttribute& series) const {
    if (!whole_.live || series.history_name.empty()) return {};
    const Histories& all = whole_.live->histories;
    const auto& tracks = series.kind == SeriesKind::load ? all.load : all.pv;
    std::vector<NamedTrack> columns;
    for (const Home* home : homes_) {
      const Track* track = tracks[home - problem_.homes.list.data()].get();
      if (track != nullptr && !track->empty()) {
        columns.push_back({fmt::format("{} ({})", home->id, series.unit), track});
      } else if (!series.field.of(*home).empty()) {
        return {};
      }
    }
    return columns;
  }

  std::string profile(const HomeSeriesAttribute& series) const {
    if (const std::vector<NamedTrack> columns = histories(series); !columns.empty()) {
      write_tracks(folder_ / fmt::format("{}.csv", series.history_name),
                   Zone::named(problem_.horizon.time_zone), whole_.history_until, columns);
      return fmt::format("{0} = \"{0}.csv\"\n", series.history_name);
    }
    const std::string_view key = series.name;
    const Setting* stated = whole_.root.find("homes")->find(key);
    if (stated != nullptr && !names_files(*stated)) {
      return fmt::format("{} = {}\n", key, toml_value(*stated));
    }
    std::vector<NamedSeries> columns;
    for (const Home* home : homes_) {
      const Series& values = series.field.of(*home);
      if (!values.empty())
        columns.push_back({fmt::format("{} ({})", home->id, series.unit), &values});
    }
    if (columns.empty()) return "";
    write_series(folder_ / fmt::format("{}.csv", key), problem_.horizon, columns);
    return fmt::format("{0} = \"{0}.csv\"\n", key);
  }

  // An older agent refuses a column that it does not know, so a newer one is written only if used.
  std::vector<const HomeAttribute*> written_attributes() const {
    std::vector<const HomeAttribute*> written;
    for (const HomeAttribute& attribute : kHomeAttributes) {
      const auto is_used = [&](const Home* home) {
        if (attribute.field.is_of_battery() && home->battery.capacity_kwh == 0) return false;
        const double value = attribute.field.get(*home);
        return !std::isnan(value) && value != default_value(attribute, *home);
      };
      if (count(written) < kAttributesOfEveryAgent || std::ranges::any_of(homes_, is_used)) {
        written.push_back(&attribute);
      }
    }
    return written;
  }

  void write_table() const {
    const std::vector<const HomeAttribute*> attributes = written_attributes();
    std::vector<std::string> columns{"id", "bus", "phase", "tariff"};
    for (const HomeAttribute* attribute : attributes) columns.emplace_back(attribute->name);
    CsvWriter file(folder_ / "homes.csv", columns);
    for (const Home* home : homes_) {
      CsvRows& row = file.row().text(home->id).text(home->site.bus);
      row.cell(phase_letters(home->site.phases)).text(tariff_name(home->tariff));
      for (const HomeAttribute* attribute : attributes) {
        row.number(attribute->field.get(*home), kAllDigits);
      }
      row.end_row();
    }
    file.close();
  }

  const std::filesystem::path& folder_;
  const WholeCase& whole_;
  const Case& problem_;
  const std::vector<const Home*>& homes_;
};

}  // namespace

std::string write_agent_part(const std::filesystem::path& folder, const WholeCase& whole,
                             const HostPart& host, bool reactive_mean) {
  const AgentPart part(folder, whole, host);
  const std::string head = fmt::format(R"(# One host's homes, for `sunflock agent`.
# Each run reads these files for the slots that the coordinator names.
format = 1

[host]
name = "{}"
reactive = "{}"  # "series" sends the reactive power of each slot, and "mean" only its mean.
)",
                                       host.name, reactive_mean ? "mean" : "series");
  return head + toml_section(whole.root, "horizon") + part.solar() + part.homes() + part.tariffs() +
         toml_section(whole.root, "dispatch");
}

}  // namespace sunflock::internal
