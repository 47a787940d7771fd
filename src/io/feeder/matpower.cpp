// MATPOWER's case format, versions 1 and 2: per unit on baseMVA and on each bus's baseKV.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/formats.hpp"
#include "io/feeder/matlab_script.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

// Columns, from 0.
namespace bus_column {
enum : std::uint8_t {
  number,
  type,
  p_mw,
  q_mvar,
  g_mw,
  b_mvar,
  area,
  v_pu,
  angle,
  kv,
  zone,
  v_max,
  v_min
};
}
namespace generator_column {
enum : std::uint8_t { bus, p_mw, q_mvar, q_max, q_min, v_pu, base_mva, status };
}
namespace branch_column {
enum : std::uint8_t { from, to, r, x, b, rate_mva, rate_b, rate_c, ratio, angle, status };
}

constexpr double kLoadBus = 1;
constexpr double kControlledBus = 2;
constexpr double kReferenceBus = 3;
constexpr double kIsolatedBus = 4;

struct CaseRow {
  double operator[](int column) const { return values[column]; }

  std::span<const double> values;
  std::string origin;
};

class MatpowerReader {
 public:
  MatpowerReader(const Text& text, const FeederOptions& options)
      : workspace_(matlab::run_script(text)),
        builder_(text.name, "MATPOWER"),
        stand_in_kv_(options.base_kv.value_or(1)) {}

  FeederFile read() && {
    const matlab::Array& base = required("baseMVA");
    base_mva_ = base.size() == 1 ? base.at(0) : 0;
    if (!(base_mva_ > 0)) refuse(builder_.file_name(), "baseMVA must be one number above 0");
    reject_other_elements();
    warn_of_other_fields();
    for (const CaseRow& row : rows("bus", bus_column::kv)) add_bus(row);
    for (const CaseRow& row : rows("gen", generator_column::status)) add_generator(row);
    for (const CaseRow& row : rows("branch", branch_column::status)) add_branch(row);
    add_sources();
    builder_.warn_on_three_phases(kNoZeroSequenceRemark, "all");
    return std::move(builder_).finish();
  }

 private:
  struct BusState {
    double type = kLoadBus;
    double voltage_pu = 1;
    std::string origin;
  };

  const matlab::Array* find(const std::string& field) const {
    for (const std::string& name : {workspace_.result + "." + field, "mpc." + field, field}) {
      const auto found = workspace_.variables.find(name);
      if (found != workspace_.variables.end()) return &found->second;
    }
    return nullptr;
  }

  const matlab::Array& required(const std::string& field) const {
    const matlab::Array* array = find(field);
    if (array == nullptr || array->is_text) {
      refuse(builder_.file_name(), fmt::format("a MATPOWER case needs mpc.{}", field));
    }
    return *array;
  }

  std::vector<CaseRow> rows(const std::string& field, int last_column) const {
    const matlab::Array& array = required(field);
    std::vector<CaseRow> result;
    for (int row = 0; row < array.cells.rows(); ++row) {
      const std::string& file = builder_.file_name();
      std::string origin = array.row_lines.empty()
                               ? fmt::format("{}: row {} of mpc.{}", file, row + 1, field)
                               : fmt::format("{}:{}", file, array.row_lines[row]);
      const std::span<const double> values = array.cells.row(row);
      if (count(values) <= last_column) {
        refuse(origin, fmt::format("mpc.{} has {} columns and needs at least {}", field,
                                   values.size(), last_column + 1));
      }
      if (std::ranges::any_of(values.first(last_column + 1),
                              [](double v) { return std::isnan(v); })) {
        refuse(origin, fmt::format("a value of mpc.{} is not a number", field));
      }
      if (row == 2 * limits::kBuses) refuse(origin, fmt::format("mpc.{} has too many rows", field));
      result.push_back({values, std::move(origin)});
    }
    return result;
  }

  void reject_other_elements() const {
    for (const char* field : {"dcline", "bus3p", "line3p", "busdc", "storage", "switch"}) {
      const matlab::Array* array = find(field);
      if (array == nullptr || array->size() == 0) continue;
      refuse(builder_.file_name(), fmt::format("the elements of mpc.{} are not modelled", field));
    }
  }

  void warn_of_other_fields() {
    constexpr std::string_view kKnown =
        "version baseMVA bus gen branch gencost areas bus_name gentype genfuel reserves if "
        "softlims A l u N fparm H Cw z0 zl zu";
    const std::string prefix = (workspace_.result.empty() ? "mpc" : workspace_.result) + ".";
    for (const auto& [name, array] : workspace_.variables) {
      if (!name.starts_with(prefix) || array.size() == 0) continue;
      const std::string_view field = std::string_view(name).substr(prefix.size());
      if (lists_word(kKnown, field.substr(0, field.find('.')))) continue;
      builder_.warn("these fields are not modelled, and are left out", name);
    }
  }

  static std::string bus_name(double number) { return fmt::format("{}", number); }

  int bus_at(const CaseRow& row, int column) const {
    const std::optional<int> bus = builder_.find_bus(bus_name(row[column]));
    if (!bus) refuse(row.origin, fmt::format("bus {} is not in mpc.bus", row[column]));
    return *bus;
  }

  void add_bus(const CaseRow& row) {
    using namespace bus_column;
    const std::string name = bus_name(row[number]);
    if (builder_.find_bus(name)) refuse(row.origin, fmt::format("bus {} is listed twice", name));
    if (row[type] < kLoadBus || row[type] > kIsolatedBus || row[type] != std::floor(row[type])) {
      refuse(row.origin,
             fmt::format("the type of bus {} is {}: it must be 1 to 4", name, row[type]));
    }
    if (row[kv] == 0) {
      builder_.warn(fmt::format("{:g} kV stands in for a baseKV of 0, at buses", stand_in_kv_),
                    name);
    }
    const int bus = builder_.find_or_add_bus(name, name, row[kv] == 0 ? stand_in_kv_ : row[kv]);
    buses_.push_back({row[type], row[v_pu], row.origin});
    if (row[type] == kIsolatedBus) return;

    const Complex load_kva = 1e3 * Complex(row[p_mw], row[q_mvar]);
    if (load_kva != 0.0) builder_.add(Load{.name = name, .bus = bus, .kva = load_kva}, row.origin);
    builder_.add(Shunt{.bus = bus, .kva = 1e3 * Complex(row[g_mw], -row[b_mvar])}, row.origin);
    if (count(row.values) > v_min) builder_.limit_voltage(bus, row[v_min], row[v_max]);
  }

  void add_generator(const CaseRow& row) {
    namespace column = generator_column;
    const int bus = bus_at(row, column::bus);
    BusState& state = buses_[bus];
    if (row[column::status] <= 0 || state.type == kIsolatedBus) return;
    const std::string& name = builder_.bus(bus).name;
    if (state.type == kReferenceBus) {
      state.voltage_pu = row[column::v_pu];
      return;
    }
    if (state.type == kControlledBus) {
      refuse(row.origin,
             fmt::format("the voltage-controlled generator at bus {} is not modelled. Give the "
                         "bus type 1 to keep its power fixed, or the generator status 0",
                         name));
    }
    const Complex kva = -1e3 * Complex(row[column::p_mw], row[column::q_mvar]);
    builder_.add(Load{.name = "generator_" + name, .bus = bus, .kva = kva, .is_generator = true},
                 row.origin);
  }

  void add_branch(const CaseRow& row) {
    using namespace branch_column;
    Branch branch{.name = fmt::format("{}-{}", row[from], row[to]),
                  .origin = row.origin,
                  .from = bus_at(row, from),
                  .to = bus_at(row, to)};
    if (row[status] == 0 || buses_[branch.from].type == kIsolatedBus ||
        buses_[branch.to].type == kIsolatedBus) {
      return;
    }
    const double kv = builder_.bus(branch.to).base_kv;
    const double base_ohm = kv * kv / base_mva_;
    const Complex ohms = Complex(row[r], row[x]) * base_ohm;
    const Complex siemens(0, row[b] / base_ohm);
    branch.series_ohm = Coupled::from_sequences(ohms, ohms);
    branch.shunt_siemens = Coupled::from_sequences(siemens, siemens);
    branch.rating_a = rated_amperes(1e3 * row[rate_mva], kv);
    branch.tap = row[ratio] == 0 ? 1 : row[ratio];
    branch.shift_degrees = -row[angle];
    branch.is_transformer =
        branch.tap != 1 || row[angle] != 0 || builder_.bus(branch.from).base_kv != kv;
    builder_.add(std::move(branch));
  }

  void add_sources() {
    for (int bus = 0; bus < count(buses_); ++bus) {
      const BusState& state = buses_[bus];
      if (state.type == kReferenceBus) builder_.add(Source{bus, state.voltage_pu}, state.origin);
    }
  }

  matlab::Workspace workspace_;
  FeederBuilder builder_;
  double stand_in_kv_;
  double base_mva_ = 0;
  std::vector<BusState> buses_;
};

}  // namespace

FeederFile read_matpower(const Text& text, const FeederOptions& options) {
  return MatpowerReader(text, options).read();
}

}  // namespace sunflock::internal
