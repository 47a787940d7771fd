#include "engine/home/site_sums.hpp"

#include <algorithm>
#include <utility>

namespace sunflock::internal {

SiteSums::SiteSums(std::vector<int> flexible_sites, const Matrix& constant_kw)
    : sites_(std::move(flexible_sites)), constant_row_(constant_kw.rows(), -1) {
  const int homes = count(sites_);
  const int size = std::clamp(homes / 32, 8, 256);
  for (int first = 0; first < homes; first += size) {
    chunks_.push_back({first, std::min(first + size, homes)});
    const int site = sites_[first];
    if (began_earlier(chunks() - 1, site) &&
        (split_sites_.empty() || split_sites_.back() != site)) {
      split_sites_.push_back(site);
    }
  }
  carried_kw_ = Matrix(chunks(), constant_kw.columns());

  int rows = 1;
  for (const int site : sites_) {
    if (constant_row_[site] >= 0) continue;
    const auto row = constant_kw.row(site);
    constant_row_[site] = std::ranges::any_of(row, [](double kw) { return kw != 0; }) ? rows++ : 0;
  }
  constant_kw_ = Matrix(rows, constant_kw.columns());
  for (int site = 0; site < constant_kw.rows(); ++site) {
    const int row = constant_row_[site];
    if (row > 0) std::ranges::copy(constant_kw.row(site), constant_kw_.row(row).begin());
  }
}

bool SiteSums::closes_site(int chunk, int flexible) const {
  const int site = sites_[flexible];
  return (flexible + 1 == count(sites_) || sites_[flexible + 1] != site) &&
         !began_earlier(chunk, site);
}

void SiteSums::add(int chunk, int flexible, const double* grid_kw, Matrix& sums) {
  const int site = sites_[flexible];
  const bool carried = began_earlier(chunk, site);
  double* const sum = (carried ? carried_kw_.row(chunk) : sums.row(site)).data();
  const bool opens = flexible == chunks_[chunk].first || sites_[flexible - 1] != site;
  const double* const so_far =
      opens ? constant_kw_.row(carried ? 0 : constant_row_[site]).data() : sum;
  const int slots = sums.columns();
#pragma omp simd
  for (int slot = 0; slot < slots; ++slot) sum[slot] = so_far[slot] + grid_kw[slot];
}

void SiteSums::finish(Matrix& sums) const {
  for (int chunk = 0; chunk < chunks(); ++chunk) {
    const int site = sites_[chunks_[chunk].first];
    if (!began_earlier(chunk, site)) continue;
    for (int slot = 0; slot < sums.columns(); ++slot) sums(site, slot) += carried_kw_(chunk, slot);
  }
}

double SiteSums::value_of_constants(const Matrix& price, const Matrix& sums) const {
  const int slots = sums.columns();
  double value = 0;
  for (int site = 0; site < sums.rows(); ++site) {
    const int row = constant_row_[site];
    if (row == 0) continue;
    const double* const power = (row < 0 ? sums.row(site) : constant_kw_.row(row)).data();
    const double* const prices = price.row(site).data();
#pragma omp simd reduction(+ : value)
    for (int slot = 0; slot < slots; ++slot) value += prices[slot] * power[slot];
  }
  return value;
}

}  // namespace sunflock::internal
