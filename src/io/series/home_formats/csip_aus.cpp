#include "io/series/home_formats/csip_aus.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/series/series_files.hpp"
#include "io/text/words.hpp"
#include "io/text/xml.hpp"

namespace sunflock::internal {
namespace {

using LimitControl = LimitControls::Control;

// A default holds for ever. A track stands for that with the years 2000 to 2100, in two halves
// since an interval's seconds must fit an int.
constexpr UnixSeconds kFirstControlTime = 946'684'800;
constexpr UnixSeconds kLastControlTime = 4'102'444'800;

// A list of controls may also come inside a notification, as a Resource of that type.
void collect_controls(const XmlElement& element, std::vector<const XmlElement*>& found) {
  if (element.find("DERControlBase") != nullptr) return found.push_back(&element);
  for (const XmlElement& child : element.children) collect_controls(child, found);
}

std::optional<double> limit_kw(const XmlTree& tree, const XmlElement& base, std::string_view name) {
  const XmlElement* limit = base.find(name);
  if (limit == nullptr) return std::nullopt;
  if (!is_one_of(limit->space, {"https://csipaus.org/ns", "https://csipaus.org/ns/v1.3"})) {
    tree.fail(*limit, fmt::format("{} is in the namespace {}: it must be in https://csipaus.org/ns "
                                  "or https://csipaus.org/ns/v1.3",
                                  name, in_quotes(limit->space)));
  }
  const auto value = static_cast<double>(tree.whole_number(*limit, "value", 0, 32'767));
  const auto power = static_cast<double>(tree.whole_number(*limit, "multiplier", -9, 9) - 3);
  return power < 0 ? value / std::pow(10, -power) : value * std::pow(10, power);
}

// Those that bind the equipment and not the connection.
void note_other_modes(const XmlElement& base, std::set<std::string>& others) {
  for (const XmlElement& mode : base.children) {
    const bool is_off = is_one_of(mode.name, {"opModConnect", "opModEnergize"}) &&
                        is_one_of(mode.text, {"false", "0"});
    if (is_off || is_one_of(mode.name, {"opModGenLimW", "opModLoadLimW", "opModMaxLimW",
                                        "opModFixedW", "opModTargetW", "opModStorageTargetW"}))
      others.emplace(mode.name);
  }
}

void keep_lower(std::optional<LimitControl>& kept, const std::optional<LimitControl>& other) {
  if (other && (!kept || other->kw < kept->kw)) kept = other;
}

Track track_in_force(const LimitControls& limits) {
  std::multimap<UnixSeconds, const LimitControl*> changes;
  for (const UnixSeconds time :
       {kFirstControlTime, (kFirstControlTime + kLastControlTime) / 2, kLastControlTime})
    changes.emplace(time, nullptr);
  for (const LimitControl& control : limits.controls) {
    changes.emplace(control.interval.start, &control);
    changes.emplace(control.interval.end(), &control);
  }
  const LimitControl otherwise = limits.fallback.value_or(LimitControl{{}, kNoLimit});
  std::set<std::pair<double, const LimitControl*>> active;
  std::vector<Interval> intervals;
  std::vector<double> values;
  for (auto change = changes.begin(); std::next(change) != changes.end(); ++change) {
    const auto [time, control] = *change;
    if (control != nullptr && active.erase({control->kw, control}) == 0)
      active.emplace(control->kw, control);
    const UnixSeconds end = std::next(change)->first;
    if (end == time) continue;
    const LimitControl& ruling = active.empty() ? otherwise : *active.begin()->second;
    intervals.push_back(
        {time, static_cast<int>(end - time), ruling.interval.line, ruling.interval.file});
    values.push_back(ruling.kw);
  }
  return {std::move(intervals), std::move(values)};
}

}  // namespace

bool is_csip_aus(const XmlTree& tree) { return tree.root().space == "urn:ieee:std:2030.5:ns"; }

LimitControls read_csip_aus(const XmlTree& tree, const SeriesSource& source, Quantity quantity,
                            int file, Understanding& understanding) {
  const std::string_view wanted =
      quantity == Quantity::import_limit ? "opModImpLimW" : "opModExpLimW";
  std::vector<const XmlElement*> elements;
  collect_controls(tree.root(), elements);
  if (elements.empty() && tree.root().name != "DERControlList")
    tree.fail(tree.root(), "it holds no DERControl and no DefaultDERControl");
  LimitControls limits{source.home.empty() ? stem_of(tree.name()) : source.home};
  limits.is_only_default = !elements.empty();
  std::set<std::string> others;
  for (const XmlElement* element : elements) {
    const bool is_default = element->name != "DERControl" && element->find("interval") == nullptr;
    limits.is_only_default = limits.is_only_default && is_default;
    // Cancelled, cancelled with a random delay, or superseded.
    if (is_one_of(element->text_at("EventStatus/currentStatus"), {"2", "3", "4"})) continue;
    const XmlElement& base = *element->find("DERControlBase");
    note_other_modes(base, others);
    const std::optional<double> kw = limit_kw(tree, base, wanted);
    if (!kw) continue;
    ++understanding.rows;
    LimitControl control{{.line = element->line, .file = file}, *kw};
    if (is_default) {
      keep_lower(limits.fallback, control);
      continue;
    }
    const UnixSeconds start =
        tree.whole_number(*element, "interval/start", kFirstControlTime, kLastControlTime);
    const UnixSeconds seconds = tree.whole_number(*element, "interval/duration", 0, 4'294'967'295);
    control.interval.start = start;
    control.interval.seconds =
        static_cast<int>(std::min({seconds, kLastControlTime - start, UnixSeconds{2'000'000'000}}));
    if (control.interval.seconds > 0) limits.controls.push_back(control);
  }
  understanding.units = {fmt::format("W, from {}", wanted)};
  understanding.assumptions = {"the lowest active control holds, or else the default control"};
  if (!others.empty()) {
    understanding.warnings.push_back(
        fmt::format("{}: only the limits at the connection point are planned for, and not {}",
                    source.key, short_list(std::vector(others.begin(), others.end()))));
  }
  return limits;
}

HomeSeries limits_in_force(std::vector<LimitControls> files) {
  std::map<std::string, LimitControls> homes;
  const bool has_lists = !std::ranges::all_of(files, &LimitControls::is_only_default);
  for (const LimitControls& file : files) {
    if (file.is_only_default && has_lists) continue;
    LimitControls& home = homes[file.name];
    home.controls.insert(home.controls.end(), file.controls.begin(), file.controls.end());
    keep_lower(home.fallback, file.fallback);
  }
  std::optional<LimitControl> common;
  for (LimitControls& file : files) {
    if (!file.is_only_default || !has_lists) continue;
    while (!file.name.empty() && !homes.contains(file.name)) {  // Of "h1_default".
      const std::size_t mark = file.name.find_last_of("._- ");
      file.name.resize(mark == std::string::npos ? 0 : mark);
    }
    keep_lower(file.name.empty() ? common : homes[file.name].fallback, file.fallback);
  }
  HomeSeries series{.is_unnamed = homes.size() == 1, .is_open_ended = true};
  for (auto& [name, home] : homes) {
    if (!home.fallback) home.fallback = common;
    series.names.push_back(name);
    series.tracks.push_back(track_in_force(home));
  }
  return series;
}

}  // namespace sunflock::internal
