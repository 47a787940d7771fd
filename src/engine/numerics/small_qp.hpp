#pragma once

#include <span>
#include <vector>

namespace sunflock::internal {

// Minimises x' G x / 2 - b' x over the x >= 0 that sum to 1, for a small positive definite G, by a
// primal active-set method. A warm start usually needs one factorisation.
class SmallQp {
 public:
  explicit SmallQp(int capacity);

  // G is row-major with `stride` between rows. x holds a feasible start, and then the solution.
  void solve(const double* g, int stride, std::span<const double> b, std::span<double> x);

 private:
  void factorise(const double* g, int stride);
  void back_substitute(double* vector) const;
  void minimise_on_face(std::span<const double> b);
  bool step_towards_face_minimum(std::span<double> x);
  int most_attractive(const double* g, int stride, std::span<const double> b,
                      std::span<const double> x) const;

  std::vector<int> free_;
  std::vector<double> factor_;
  std::vector<double> face_minimum_;
  std::vector<double> work_;
  double level_ = 0;  // The multiplier of the simplex's sum.
};

}  // namespace sunflock::internal
