#include "model/case_digest.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "model/digest.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInTask = 1024;

// Each struct is unpacked by position, so that a new field does not compile until it is here. A
// home follows its declared attributes.
class Digest {
 public:
  template <class... Parts>
  explicit Digest(const Parts&... parts) {
    add_all(parts...);
  }

  std::uint64_t value() const { return state_; }
  std::string text() const { return digest_text(state_); }

 private:
  void add_all(const auto&... parts) { (add(parts), ...); }

  void add(std::string_view bytes) { state_ = digest(bytes, state_); }
  void add(std::uint64_t word) {
    add(std::string_view(reinterpret_cast<const char*>(&word), sizeof word));
  }

  template <class Whole>
  requires std::is_integral_v<Whole> || std::is_enum_v<Whole>
  void add(Whole number) { add(static_cast<std::uint64_t>(number)); }

  void add(double number) { add(std::bit_cast<std::uint64_t>(number)); }
  void add(Complex number) { add_all(number.real(), number.imag()); }
  void add(const std::optional<double>& number) { add_all(number.has_value(), number.value_or(0)); }

  void add(std::span<const double> numbers) {
    add(std::string_view(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()));
  }
  void add(const Series& numbers) { add(std::span(numbers)); }
  void add(const Matrix& numbers) { add_all(numbers.rows(), numbers.values()); }

  template <class Item>
  void add(std::span<const Item> items) {
    add(items.size());
    for (const Item& item : items) add(item);
  }
  template <class Item>
  void add(const std::vector<Item>& items) {
    add(std::span(items));
  }

  void add(const Horizon& horizon) {
    const auto& [start, slots, slot_minutes, time_zone, stamps] = horizon;
    add_all(start, slots, slot_minutes);
  }

  void add(const Coupled& coupled) {
    const auto& [balanced, phases] = coupled;
    add(balanced);
    add(std::string_view(reinterpret_cast<const char*>(phases.data()), sizeof phases));
  }

  void add(const std::array<double, 3>& numbers) { add(std::span<const double>(numbers)); }

  void add(const Bus& bus) {
    const auto& [name, base_kv, position, is_three_wire, limits, part] = bus;
    const auto [lowest, highest] = limits.value_or(VoltageRange{-1, -1});
    add_all(name, base_kv, is_three_wire, lowest, highest, part);
  }

  void add(const Coil& coil) {
    const auto& [from, to] = coil;
    add_all(from, to);
  }

  void add(const Branch& branch) {
    const auto& [name, origin, from, to, phases, series, shunt, rating, is_transformer, tap, shift,
                 delta_wye, coils] = branch;
    add_all(from, to, phases, series, shunt, rating, is_transformer, tap, shift, delta_wye, coils);
  }

  void add(const Shunt& shunt) {
    const auto& [bus, phases, kva, between_phases] = shunt;
    add_all(bus, phases, kva, between_phases);
  }

  void add(const Load& load) {
    const auto& [name, bus, phases, between_phases, kva, shape, shape_minutes, is_generator] = load;
    add_all(bus, phases, between_phases, kva, shape, shape_minutes);
  }

  void add(const VoltageSensor& sensor) {
    const auto& [bus, weights, phase] = sensor;
    add_all(bus, weights, phase);
  }

  void add(const Regulator& regulator) {
    const auto& [name, branch, taps_to_side, tap, min_tap, max_tap, step, most_steps, delay,
                 sensors, pick, compensation, target, band, volts_for_a_tap] = regulator;
    add_all(branch, taps_to_side, tap, min_tap, max_tap, step, most_steps, delay, sensors, pick,
            compensation, target, band, volts_for_a_tap);
  }

  void add(const SwitchedCapacitor& capacitor) {
    const auto& [name, bus, phases, between_phases, step_kvar, steps_on, reading, on, off,
                 least_kvar, on_delay, off_delay, dead_time, branch, meter_bus, meter_phases,
                 current_phases, current_pick, current_ratio, sensors, pick, min_volts, max_volts] =
        capacitor;
    add_all(bus, phases, between_phases, step_kvar, steps_on, reading, on, off, least_kvar,
            on_delay, off_delay, dead_time, branch, meter_bus, meter_phases, current_phases,
            current_pick, current_ratio, sensors, pick, min_volts, max_volts);
  }

  void add(const InverterCurves& curves) {
    const auto& [name, volt_var, volt_watt] = curves;
    add_all(volt_var.voltage_pu, volt_var.share, volt_watt.voltage_pu, volt_watt.share);
  }

  void add(const SmartInverter& inverter) {
    const auto& [home, bus, phases, rated_kva, curves, voltage_scale] = inverter;
    add_all(home, bus, phases, rated_kva, curves, voltage_scale);
  }

  void add(const FeederPart& part) {
    const auto& [name, phases, imports, exports] = part;
    add_all(phases, imports, exports);
  }

  void add(const Source& source) {
    const auto& [bus, voltage, impedance] = source;
    add_all(bus, voltage, impedance);
  }

  void add(const Grid& grid) {
    const auto& [feeder, phases, lowest, highest, keep_ratings, imports, exports, load_factor,
                 past_peak, position, parts, curves, inverters] = grid;
    const auto& [buses, branches, shunts, loads, sources, regulators, capacitors] = feeder;
    add_all(buses, branches, shunts, loads, sources, regulators, capacitors);
    add_all(phases, lowest, highest, keep_ratings, imports, exports, load_factor, past_peak);
    add_all(position, parts, curves, inverters);
  }

  void add(const Market& market) {
    const auto& [prices, days, floor, cap, radius, risk_weight, risk_tail, deviation] = market;
    add_all(prices, floor, cap, radius, risk_weight, risk_tail, deviation);
  }

  void add(const Solar& solar) {
    const auto& [shortfalls, shortfall_risk, radius, margin] = solar;
    add_all(shortfalls, shortfall_risk, radius, margin);
  }

  void add(const SolverSettings& solver) {
    const auto& [network, method, gap, max_rounds, time_limit, rho] = solver;
    add_all(network, method, gap, rho);
  }

  void add(const Tariff& tariff) {
    const auto& [name, imports, exports] = tariff;
    add_all(imports, exports);
  }

  void add(const Home& home) {
    std::array<double, std::size(kHomeAttributes)> numbers{};
    for (int at = 0; at < count(numbers); ++at) numbers[at] = kHomeAttributes[at].field.get(home);
    add_all(home.id, home.site.bus, home.site.phases, home.tariff,
            std::span<const double>(numbers));
    for (const HomeSeriesAttribute& series : kHomeSeries) add(series.field.of(home));
  }

  void add(const Homes& homes) {
    const auto& [list, tariffs, inverter] = homes;
    std::vector<std::uint64_t> parts((list.size() + kHomesInTask - 1) / kHomesInTask);
    parallel_for(count(parts), [&](int task) {
      const auto rest = std::span(homes.list).subspan(std::size_t{kHomesInTask} * task);
      parts[task] = Digest(rest.first(std::min(count(rest), kHomesInTask))).value();
    });
    add_all(parts, tariffs, inverter);
  }

  std::uint64_t state_ = 1;
};

}  // namespace

std::string case_digest(const Case& problem) {
  const auto& [horizon, grid, market, solar, homes, solver, output, warnings] = problem;
  return Digest(horizon, grid, market, solar, homes, solver).text();
}

std::string case_digest(const Grid& grid) { return Digest(grid).text(); }

std::string case_digest(const Horizon& horizon, const Homes& homes, const Solar& solar) {
  return Digest(horizon, homes, solar).text();
}

}  // namespace sunflock::internal
