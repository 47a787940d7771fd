// Sums over homes for each site, taken on all threads in an order that does not depend on them.
#pragma once

#include <span>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

// Flexible homes are numbered in order of site, and cut into chunks, each of which one thread
// takes. A chunk adds straight into the rows of the sites that begin in it. Its share of a site
// that began earlier goes to a row of its own, which finish() adds in.
class SiteSums {
 public:
  struct Chunk {
    int first = 0;
    int end = 0;
  };

  SiteSums() = default;
  // `constant_kw` has a row for each site: the sum of the homes that are not flexible homes.
  SiteSums(std::vector<int> flexible_sites, const Matrix& constant_kw);

  int chunks() const { return count(chunks_); }
  Chunk chunk(int index) const { return chunks_[index]; }
  int site(int flexible) const { return sites_[flexible]; }

  // Whether the flexible home is the last of a site that lies wholly in its chunk.
  bool closes_site(int chunk, int flexible) const;
  std::span<const int> split_sites() const { return split_sites_; }

  // A chunk calls this for each of its flexible homes in turn. Sites without flexible homes are
  // left as they are.
  void add(int chunk, int flexible, const double* grid_kw, Matrix& sums);
  void finish(Matrix& sums) const;

  // The sum over sites of price . constant_kw. `sums` gives it for the sites without flexible
  // homes.
  double value_of_constants(const Matrix& price, const Matrix& sums) const;

 private:
  bool began_earlier(int chunk, int site) const {
    return chunk > 0 && sites_[chunks_[chunk].first - 1] == site;
  }

  std::vector<int> sites_;
  std::vector<Chunk> chunks_;
  std::vector<int> split_sites_;
  std::vector<int> constant_row_;  // For each site. Row 0 is zero; -1 without flexible homes.
  Matrix constant_kw_;
  Matrix carried_kw_;
};

}  // namespace sunflock::internal
