#include "engine/numerics/small_qp.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/matrix.hpp"

namespace sunflock::internal {

SmallQp::SmallQp(int capacity)
    : factor_(capacity * capacity), face_minimum_(capacity), work_(capacity) {
  free_.reserve(capacity);
}

void SmallQp::solve(const double* g, int stride, std::span<const double> b, std::span<double> x) {
  free_.clear();
  for (int i = 0; i < count(x); ++i) {
    if (x[i] > 0) free_.push_back(i);
  }
  int entered = -1;
  for (int pivots = 0; pivots < 20 + 5 * count(x); ++pivots) {
    do {
      factorise(g, stride);
      minimise_on_face(b);
    } while (!step_towards_face_minimum(x));
    if (entered >= 0 && x[entered] == 0) return;  // Its attraction was rounding.
    entered = most_attractive(g, stride, b, x);
    if (entered < 0 || pivots == 19 + 5 * count(x)) return;
    free_.push_back(entered);
  }
}

void SmallQp::factorise(const double* g, int stride) {
  const int size = count(free_);
  Eigen::Map<Eigen::MatrixXd> factor(factor_.data(), size, size);
  // Rounding can spoil a nearly singular face; a ridge restores it.
  for (double ridge = 0; ridge < 1; ridge = std::max(100 * ridge, 1e-12)) {
    for (int column = 0; column < size; ++column) {
      const double* source = g + free_[column] * stride;
      for (int row = column; row < size; ++row) factor(row, column) = source[free_[row]];
      factor(column, column) *= 1 + ridge;
    }
    if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(factor).info() == Eigen::Success) return;
  }
}

void SmallQp::back_substitute(double* vector) const {
  const int size = count(free_);
  const Eigen::Map<const Eigen::MatrixXd> factor(factor_.data(), size, size);
  Eigen::Map<Eigen::VectorXd> solution(vector, size);
  factor.triangularView<Eigen::Lower>().solveInPlace(solution);
  factor.transpose().triangularView<Eigen::Upper>().solveInPlace(solution);
}

void SmallQp::minimise_on_face(std::span<const double> b) {
  const int size = count(free_);
  // On the simplex a constant in b changes nothing, and taking it out saves digits.
  const double centre = b[free_.front()];
  for (int i = 0; i < size; ++i) face_minimum_[i] = b[free_[i]] - centre;
  back_substitute(face_minimum_.data());

  std::fill_n(work_.begin(), size, 1.0);
  back_substitute(work_.data());
  const double shift = (std::accumulate(face_minimum_.data(), face_minimum_.data() + size, -1.0)) /
                       std::accumulate(work_.data(), work_.data() + size, 0.0);
  for (int i = 0; i < size; ++i) face_minimum_[i] -= shift * work_[i];
  level_ = centre + shift;
}

// Returns whether it arrived. If not, the variable that reached zero first leaves the face.
bool SmallQp::step_towards_face_minimum(std::span<double> x) {
  double step = 1;
  int blocking = -1;
  for (int i = 0; i < count(free_); ++i) {
    if (face_minimum_[i] > 0) continue;
    const double from = x[free_[i]];
    const double reach = from > 0 ? from / (from - face_minimum_[i]) : 0;
    if (reach <= step) step = reach, blocking = i;
  }
  for (int i = 0; i < count(free_); ++i) {
    double& value = x[free_[i]];
    value = blocking < 0 ? face_minimum_[i] : value + step * (face_minimum_[i] - value);
  }
  if (blocking < 0) return true;
  x[free_[blocking]] = 0;
  free_.erase(free_.begin() + blocking);
  return false;
}

int SmallQp::most_attractive(const double* g, int stride, std::span<const double> b,
                             std::span<const double> x) const {
  int best = -1;
  double best_gain = 0;
  for (int i = 0; i < count(x); ++i) {
    if (x[i] > 0) continue;
    double descent = b[i] - level_;
    for (const int j : free_) descent -= g[i * stride + j] * x[j];
    if (descent <= 1e-13 * (std::abs(b[i]) + std::abs(level_))) continue;
    const double gain = descent * descent / g[i * stride + i];
    if (gain > best_gain) best_gain = gain, best = i;
  }
  return best;
}

}  // namespace sunflock::internal
