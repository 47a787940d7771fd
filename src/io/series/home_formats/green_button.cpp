// Green Button's XML (NAESB ESPI): an Atom feed whose entries are tied together by their links. A
// UsagePoint has MeterReadings, and each of those a ReadingType and IntervalBlocks.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/series/home_formats/home_file.hpp"
#include "io/series/series_files.hpp"
#include "io/text/words.hpp"
#include "io/text/xml.hpp"

namespace sunflock::internal {
namespace {

constexpr std::string_view kDelivered = "1";  // Values of flowDirection.
constexpr std::string_view kNetFlow = "4";
constexpr std::string_view kReceived = "19";

// One MeterReading's blocks.
struct ReadingBlocks {
  const XmlElement* point = nullptr;  // The entry of its UsagePoint.
  const XmlElement* type = nullptr;
  std::vector<const XmlElement*> blocks;
};

std::vector<std::string_view> links_of(const XmlElement& entry, std::string_view relation) {
  std::vector<std::string_view> targets;
  for (const XmlElement& link : entry.children) {
    if (link.name == "link" && link.attribute("rel") == relation)
      targets.push_back(link.attribute("href"));
  }
  return targets;
}

// Follows the links where a feed has them, and otherwise the order of its entries.
class FeedLinks {
 public:
  explicit FeedLinks(const XmlTree& tree) : tree_(tree) {
    for (const XmlElement* entry : tree.root().all("entry")) {
      if (entry->find("content/ReadingType") != nullptr) {
        for (const std::string_view self : links_of(*entry, "self")) types_[self] = entry;
        only_type_ = ++type_count_ == 1 ? entry : nullptr;
      } else if (entry->find("content/UsagePoint") || entry->find("content/MeterReading")) {
        for (const std::string_view relation : {"self", "related"}) {
          for (const std::string_view link : links_of(*entry, relation))
            (entry->find("content/UsagePoint") ? points_ : readings_)[link] = entry;
        }
      }
    }
  }

  std::vector<ReadingBlocks> readings() const {
    std::vector<ReadingBlocks> found;
    std::map<std::pair<const XmlElement*, const XmlElement*>, std::size_t> places;
    const XmlElement* last_point = nullptr;
    const XmlElement* last_type = only_type_;
    for (const XmlElement* entry : tree_.root().all("entry")) {
      if (entry->find("content/UsagePoint")) last_point = entry;
      if (entry->find("content/ReadingType")) last_type = entry;
      const std::vector<const XmlElement*> blocks = entry->all("IntervalBlock");
      if (blocks.empty()) continue;
      const XmlElement* reading = owner(*entry, readings_);
      const XmlElement* point = owner(reading ? *reading : *entry, points_);
      const XmlElement* type = reading ? type_of(*reading) : nullptr;
      if (point == nullptr) point = last_point;
      if (type == nullptr) type = last_type;
      if (type == nullptr) tree_.fail(*entry, "no ReadingType gives these readings their unit");
      const auto [place, is_new] = places.try_emplace({point, type}, found.size());
      if (is_new) found.push_back({point, type->find("content/ReadingType")});
      found[place->second].blocks.insert(found[place->second].blocks.end(), blocks.begin(),
                                         blocks.end());
    }
    return found;
  }

 private:
  using Entries = std::map<std::string_view, const XmlElement*>;

  // The one that names this entry's collection, or under whose address it lies.
  static const XmlElement* owner(const XmlElement& entry, const Entries& owners) {
    for (const std::string_view relation : {"up", "self"}) {
      for (std::string_view link : links_of(entry, relation)) {
        for (int level = 0; level < 6 && !link.empty(); ++level) {
          if (const auto found = owners.find(link); found != owners.end()) return found->second;
          link = link.substr(0, link.rfind('/'));
        }
      }
    }
    return nullptr;
  }

  const XmlElement* type_of(const XmlElement& reading) const {
    for (const std::string_view link : links_of(reading, "related")) {
      if (const auto found = types_.find(link); found != types_.end()) return found->second;
    }
    return nullptr;
  }

  const XmlTree& tree_;
  Entries points_;
  Entries readings_;
  Entries types_;
  const XmlElement* only_type_ = nullptr;
  int type_count_ = 0;
};

std::string_view flow_of(const ReadingBlocks& reading) {
  const std::string_view flow = reading.type->text_at("flowDirection");
  return flow.empty() || flow == "0" ? kDelivered : flow;
}

// Wh or W of electricity. Some utilities give gas in Wh too.
bool is_electric(const ReadingBlocks& reading) {
  const std::string_view service =
      reading.point ? reading.point->text_at("content/UsagePoint/ServiceCategory/kind") : "";
  return is_one_of(reading.type->text_at("uom"), {"72", "38"}) && is_one_of(service, {"", "0"}) &&
         is_one_of(reading.type->text_at("commodity"), {"", "0", "1", "2"});
}

// Lower is better: energy in each interval, then power, then a register; and short intervals.
int rank_of_reading(const ReadingBlocks& reading) {
  const std::string_view length =
      reading.blocks.front()->text_at("IntervalReading/timePeriod/duration");
  const bool is_daily = parse_plain_number(length).value_or(0) > 12 * kHourSeconds;
  const bool is_register =
      is_one_of(reading.type->text_at("accumulationBehaviour"), {"1", "3", "9"});
  return (is_daily ? 8 : 0) + (flow_of(reading) == kNetFlow ? 4 : 0) + (is_register ? 2 : 0) +
         (reading.type->text_at("uom") == "38" ? 1 : 0);
}

class GreenButtonReader {
 public:
  GreenButtonReader(const XmlTree& tree, const SeriesSource& source, int file)
      : tree_(tree), source_(source), file_(file) {}

  void add(const ReadingBlocks& reading) {
    const bool is_energy = reading.type->text_at("uom") == "72";
    const auto power = reading.type->text_at("powerOfTenMultiplier").empty()
                           ? 0
                           : tree_.whole_number(*reading.type, "powerOfTenMultiplier", -12, 12);
    const bool is_total = source_.cumulative.value_or(false);
    const PowerUnit unit{std::pow(10.0, static_cast<double>(power - 3)), is_energy && !is_total};
    for (const XmlElement* block : reading.blocks) {
      for (const XmlElement* row : block->all("IntervalReading")) {
        const UnixSeconds start = tree_.whole_number(*row, "timePeriod/start", 0, 7'000'000'000);
        const int seconds =
            static_cast<int>(tree_.whole_number(*row, "timePeriod/duration", 1, 400 * kDaySeconds));
        const std::string_view quality = row->text_at("ReadingQuality/quality");
        const bool is_bad = is_one_of(quality, {"10", "12"});  // Questionable, or projected.
        rejected += is_bad ? 1 : 0;
        estimated += is_one_of(quality, {"8", "9"}) ? 1 : 0;
        intervals_.push_back({is_total ? start + seconds : start, seconds, row->line, file_});
        values_.push_back(is_bad || row->text_at("value").empty()
                              ? kMissing
                              : unit.to_kw(tree_.number(*row, "value"), seconds));
      }
    }
  }

  Track take() { return {std::exchange(intervals_, {}), std::exchange(values_, {})}; }

  std::size_t rejected = 0;
  std::size_t estimated = 0;

 private:
  const XmlTree& tree_;
  const SeriesSource& source_;
  int file_;
  std::vector<Interval> intervals_;
  std::vector<double> values_;
};

// The last part of its address, which utilities keep from one download to the next.
std::string name_of_point(const XmlElement* point) {
  if (point == nullptr) return "";
  const std::vector<std::string_view> self = links_of(*point, "self");
  return std::string(self.empty() ? point->text_at("title")
                                  : self[0].substr(self[0].rfind('/') + 1));
}

}  // namespace

bool is_green_button(const XmlTree& tree) {
  return tree.root().name == "feed" && !tree.root().all("IntervalBlock").empty();
}

HomeFile read_green_button(const XmlTree& tree, const SeriesSource& source, Quantity quantity,
                           int file) {
  std::vector<ReadingBlocks> readings = FeedLinks(tree).readings();
  std::erase_if(readings, [](const ReadingBlocks& reading) { return !is_electric(reading); });
  if (readings.empty()) tree.fail(tree.root(), "it has no readings of electricity in Wh or W");
  std::map<std::string, std::vector<const ReadingBlocks*>> points;
  for (const ReadingBlocks& reading : readings) {
    auto& wanted = points[name_of_point(reading.point)];
    const std::string_view flow = flow_of(reading);
    if (quantity == Quantity::solar ? flow == kReceived : flow == kDelivered || flow == kNetFlow)
      wanted.push_back(&reading);
  }
  HomeFile result{{.is_metered = true, .understanding = {tree.name(), "Green Button (XML)"}}};
  Understanding& understanding = result.understanding;
  GreenButtonReader reader(tree, source, file);
  for (const auto& [name, wanted] : points) {
    if (wanted.empty()) continue;
    const auto rank = [](const ReadingBlocks* reading) { return rank_of_reading(*reading); };
    const ReadingBlocks* best = std::ranges::min(wanted, {}, rank);
    for (const ReadingBlocks* reading : wanted) {
      if (rank(reading) == rank(best)) reader.add(*reading);
    }
    if (best->type->text_at("uom") == "72") result.measure = Measure::energy;
    result.names.push_back(points.size() == 1 ? stem_of(tree.name()) : name);
    result.tracks.push_back(reader.take());
    understanding.rows += result.tracks.back().values().size();
  }
  result.is_unnamed = points.size() == 1 && !result.names.empty();
  understanding.units = {result.measure == Measure::energy ? "Wh in each interval" : "W"};
  understanding.clocks = {"each reading gives its start in UTC"};
  const auto is_delivered = [](const ReadingBlocks& reading) {
    return flow_of(reading) == kDelivered;
  };
  if (!std::ranges::all_of(readings, is_delivered))
    understanding.warnings.push_back(
        net_meter_warning(source, quantity, "Green Button's readings"));
  if (reader.rejected + reader.estimated > 0) {
    understanding.warnings.push_back(fmt::format(
        "{}: {} questionable or projected, and taken as missing; {} estimated, and used",
        tree.name(), counted(reader.rejected, "reading"), reader.estimated));
  }
  return result;
}

}  // namespace sunflock::internal
