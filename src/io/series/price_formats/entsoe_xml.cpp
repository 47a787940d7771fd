// ENTSO-E's Publication_MarketDocument: a TimeSeries for each day and auction, of numbered points.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/series/price_formats/price_columns.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/text/words.hpp"
#include "io/text/xml.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// "10YFR-RTE------C|FR". Most codes show their country, and the first digit of a zone in it.
std::string zone_of_code(std::string_view code) {
  using Known = std::pair<std::string_view, std::string_view>;
  static constexpr std::array kOpaque = {
      Known{"10Y1001A1001A82H", "DE-LU"}, Known{"10Y1001A1001A39I", "EE"},
      Known{"10Y1001A1001A44P", "SE1"},   Known{"10Y1001A1001A45N", "SE2"},
      Known{"10Y1001A1001A46L", "SE3"},   Known{"10Y1001A1001A47J", "SE4"},
      Known{"10Y1001A1001A48H", "NO5"},   Known{"10YCA-BULGARIA-R", "BG"},
      Known{"10YCS-SERBIATSOV", "RS"}};
  if (const auto* known = std::ranges::find(kOpaque, code, &Known::first); known != kOpaque.end())
    return fmt::format("{}|{}", code, known->second);
  if (code.size() != 16 || code[5] != '-') return std::string(code);
  const bool has_zones = is_one_of(code.substr(3, 2), {"DK", "NO"});
  return fmt::format("{}|{}{}", code, code.substr(3, 2), code.substr(6, has_zones ? 1 : 0));
}

struct PricePeriod {
  const XmlElement* series = nullptr;
  const XmlElement* element = nullptr;
  UnixSeconds start = 0;
  int seconds = 0;  // Of each point.
  int points = 0;
};

class EntsoeReader {
 public:
  EntsoeReader(const XmlTree& tree, const SeriesSource& source, int file)
      : tree_(tree), source_(source), file_(file) {}

  PriceFile read() {
    PriceFile result{.understanding = {tree_.name(), "ENTSO-E (XML)"}};
    std::vector<PricePeriod> periods = wanted_periods(result);
    // Before auctions were numbered, the hourly one was the coupled one.
    std::set<UnixSeconds> hourly;
    for (const PricePeriod& period : periods) {
      if (period.seconds == kHourSeconds) hourly.insert(period.start);
    }
    for (const PricePeriod& period : periods) {
      if (period.seconds < kHourSeconds && hourly.contains(period.start)) {
        result.other_auction_rows += period.points;
      } else {
        add_points(period, result.understanding);
      }
    }
    result.understanding.rows = prices_.size();
    result.understanding.clocks = {"each period gives its start in UTC"};
    result.parts.emplace_back(std::move(intervals_), std::move(prices_));
    return result;
  }

 private:
  std::vector<PricePeriod> wanted_periods(PriceFile& result) const {
    const std::vector<const XmlElement*> all = tree_.root().all("TimeSeries");
    const auto is_intraday = [](const XmlElement* series) {
      return series->text_at("contract_MarketAgreement.type") == "A07";
    };
    const bool has_day_ahead = !std::ranges::all_of(all, is_intraday);
    RegionFilter regions(source_.region);
    std::vector<PricePeriod> periods;
    for (const XmlElement* series : all) {
      const std::string_view code = series->text_at("in_Domain.mRID");
      if (!code.empty() && !regions.accepts(zone_of_code(code))) continue;
      const int sequence = sequence_number(
          series->text_at("classificationSequence_AttributeInstanceComponent.position"));
      result.sequences.insert(sequence);
      for (const XmlElement* period : series->all("Period")) {
        if (sequence == source_.sequence.value_or(1) && !(has_day_ahead && is_intraday(series))) {
          periods.push_back(period_of(*series, *period));
        } else {
          result.other_auction_rows += period->all("Point").size();
        }
      }
    }
    result.regions = regions.seen();
    return periods;
  }

  UnixSeconds time_at(const XmlElement& period, std::string_view path) const {
    const auto stamp = parse_stamp(period.text_at(path));
    if (!stamp) tree_.fail(period, fmt::format("{} must be like 2024-01-31T23:00Z", path));
    return stamp->in(Zone());
  }

  PricePeriod period_of(const XmlElement& series, const XmlElement& period) const {
    const std::string_view resolution = period.text_at("resolution");
    const int seconds = resolution == "PT5M"                       ? 300
                        : resolution == "PT15M"                    ? 900
                        : resolution == "PT30M"                    ? 1800
                        : is_one_of(resolution, {"PT60M", "PT1H"}) ? kHourSeconds
                                                                   : 0;
    if (seconds == 0) {
      tree_.fail(period, fmt::format("resolution is {}: it must be PT5M, PT15M, PT30M or PT60M",
                                     in_quotes(resolution)));
    }
    const UnixSeconds start = time_at(period, "timeInterval/start");
    const UnixSeconds length = time_at(period, "timeInterval/end") - start;
    if (length <= 0 || length % seconds != 0)
      tree_.fail(period, "timeInterval must last a whole number of steps of its resolution");
    return {&series, &period, start, seconds, static_cast<int>(length / seconds)};
  }

  void add_points(const PricePeriod& period, Understanding& understanding) {
    const std::string_view measure = period.series->text_at("price_Measure_Unit.name");
    const std::optional<PriceUnit> stated = stated_price_unit(source_);
    const auto unit = stated ? stated : price_unit_in(measure.empty() ? "MWH" : measure);
    if (!unit) tree_.fail(*period.series, "price_Measure_Unit.name must be MWH or KWH");
    understanding.units = {
        fmt::format("{} {}", period.series->text_at("currency_Unit.name"), unit->name)};
    const std::size_t first = prices_.size();
    if (first + period.points > limits::kXmlElements) {
      tree_.fail(*period.element,
                 fmt::format("there are more than the limit of {} prices", limits::kXmlElements));
    }
    prices_.resize(first + period.points, kMissing);
    for (int point = 0; point < period.points; ++point) {
      intervals_.push_back({period.start + UnixSeconds{point} * period.seconds, period.seconds,
                            period.element->line, file_});
    }
    for (const XmlElement* point : period.element->all("Point")) {
      const std::size_t at = first + tree_.whole_number(*point, "position", 1, period.points) - 1;
      if (!std::isnan(prices_[at])) tree_.fail(*point, "this position is given twice");
      prices_[at] = tree_.number(*point, "price.amount") / unit->divisor;
      intervals_[at].line = point->line;
    }
    // A curve of this type leaves out each point that repeats the one before.
    if (period.series->text_at("curveType") != "A03") return;
    for (std::size_t at = first + 1; at < prices_.size(); ++at) {
      if (std::isnan(prices_[at])) prices_[at] = prices_[at - 1];
    }
  }

  const XmlTree& tree_;
  const SeriesSource& source_;
  int file_;
  std::vector<Interval> intervals_;
  std::vector<double> prices_;
};

}  // namespace

PriceFile read_xml_prices(const Text& text, const SeriesSource& source, int file) {
  const XmlTree tree(text);
  const XmlElement& root = tree.root();
  if (root.name == "Acknowledgement_MarketDocument") {
    tree.fail(root, fmt::format("this is ENTSO-E's refusal of a request, which says: {:.300}",
                                root.text_at("Reason/text")));
  }
  if (root.name != "Publication_MarketDocument") {
    tree.fail(root, fmt::format("this XML is {}, and of prices only ENTSO-E's "
                                "Publication_MarketDocument is read: download or save it as CSV",
                                in_quotes(root.name)));
  }
  refuse_table_options(source, text.name, "ENTSO-E's XML", false);
  return EntsoeReader(tree, source, file).read();
}

}  // namespace sunflock::internal
