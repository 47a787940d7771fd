#include "io/example/synthetic.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace sunflock::internal {
namespace {

// The standard fixes the engine's output but not that of its distributions.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }

 private:
  std::mt19937 engine_;
};

double middle_hour(int slot) { return (slot + 0.5) * 24 / kExampleSlots; }

double bell(double hour, double centre, double width) {
  return std::exp(-0.5 * std::pow((hour - centre) / width, 2));
}

}  // namespace

Matrix synthetic_load_shapes(int homes) {
  Dice dice(1);
  Matrix shapes(homes, kExampleSlots);
  for (int home = 0; home < homes; ++home) {
    const double breakfast = dice.between(6.5, 8.5);
    const double dinner = dice.between(17.5, 20);
    const double daytime = dice.between(0.05, 0.3);
    for (int slot = 0; slot < kExampleSlots; ++slot) {
      const double hour = middle_hour(slot);
      const double usual = 0.22 + 0.3 * bell(hour, breakfast, 1) + daytime * bell(hour, 13, 3) +
                           0.75 * bell(hour, dinner, 1.8);
      shapes(home, slot) = usual * dice.between(0.85, 1.15);
    }
    const double peak = std::ranges::max(shapes.row(home));
    for (double& value : shapes.row(home)) value /= peak;
  }
  return shapes;
}

Matrix synthetic_solar_shapes(int homes) {
  constexpr double kDaylightHours = 13;
  Dice dice(2);
  Matrix shapes(homes, kExampleSlots);
  for (int home = 0; home < homes; ++home) {
    const double noon = dice.between(11.3, 12.7);
    const double peak = dice.between(0.75, 0.9);
    for (int slot = 0; slot < kExampleSlots; ++slot) {
      const double angle = std::numbers::pi * (middle_hour(slot) - noon) / kDaylightHours;
      shapes(home, slot) = peak * std::pow(std::max(std::cos(angle), 0.0), 1.5);
    }
  }
  return shapes;
}

Matrix synthetic_load_readings(const Matrix& usual_kw, int days) {
  Dice dice(5);
  Matrix readings(usual_kw.rows(), days * kExampleSlots);
  for (int home = 0; home < readings.rows(); ++home) {
    double level = 1;
    for (int slot = 0; slot < readings.columns(); ++slot) {
      if (slot % kExampleSlots == 0) level = dice.between(0.7, 1);
      readings(home, slot) = usual_kw(home, slot % kExampleSlots) * level * dice.between(0.8, 1.1);
    }
  }
  return readings;
}

Matrix synthetic_solar_readings(const Matrix& clear_kw, int days) {
  Dice dice(6);
  Matrix readings(clear_kw.rows(), days * kExampleSlots);
  double cloud = 0;
  for (int slot = 0; slot < readings.columns(); ++slot) {
    if (slot % kExampleSlots == 0) cloud = 0.3 * cloud + 0.6 * std::pow(dice.between(0, 1), 3);
    const double share = 1 - std::min(cloud * dice.between(0.6, 1.4), 0.9);
    for (int home = 0; home < readings.rows(); ++home) {
      readings(home, slot) = clear_kw(home, slot % kExampleSlots) * share;
    }
  }
  return readings;
}

Matrix synthetic_prices(int days) {
  Dice dice(3);
  Matrix prices(days, kExampleSlots);
  for (int day = 0; day < days; ++day) {
    const double level = dice.between(0.06, 0.1);
    const double sun = dice.between(0, 0.05);
    const double spike = dice.between(0, 1) < 0.06 ? dice.between(0.3, 2) : 0;
    const double spike_hour = dice.between(16.5, 19.5);
    for (int slot = 0; slot < kExampleSlots; ++slot) {
      const double hour = middle_hour(slot);
      const double demand =
          1 - 0.25 * bell(hour, 3, 2) + 0.3 * bell(hour, 7.5, 1.2) + 0.9 * bell(hour, 18.5, 1.6);
      prices(day, slot) = level * demand - sun * bell(hour, 12.5, 2.2) +
                          spike * bell(hour, spike_hour, 0.7) + dice.between(-0.008, 0.008);
    }
  }
  return prices;
}

std::vector<SyntheticSun> synthetic_solar_history(int samples) {
  Dice dice(4);
  std::vector<SyntheticSun> history(samples);
  for (SyntheticSun& sample : history) {
    sample.forecast = dice.between(0.1, 0.85);
    const double cloud = dice.between(0, 1) < 0.15 ? dice.between(0, 0.4) : 0;
    sample.actual = sample.forecast * (dice.between(0.92, 1.14) - cloud);
  }
  return history;
}

}  // namespace sunflock::internal
