// One slot of the cone's aggregator. Matrices have a row for each site, and a slot touches only its
// own column of them.
#pragma once

#include <vector>

#include "engine/solver/aggregator.hpp"
#include "engine/solver/cone/dual_value.hpp"
#include "engine/solver/cone/interior_point.hpp"

namespace sunflock::internal {

// What the homes' proposal does on the feeder, if its lines waste what they did in the last step.
struct SlotAssessment {
  double port_kw = 0;
  double invented_kw = 0;
  double violation = 0;  // Of the voltage limits and ratings, in tolerances.
  double violation_worth = 0;
  bool hopeless = false;
};

class ConeSlot {
 public:
  // What one thread needs to work on a slot.
  struct Workspace {
    Workspace(std::span<const ConeLine> lines, const PortTerms& port)
        : solver(lines, port),
          trial(count(lines)),
          proof(lines.size()),
          demand(lines.size()),
          waste(lines.size()) {}

    InteriorPoint solver;
    ConePoint trial;
    std::vector<NodeProof> proof;
    std::vector<NodeDemand> demand;
    std::vector<double> waste;
  };

  ConeSlot(const ConeFeeder& feeder, const AggregatorInputs& inputs, int slot);

  void assess(const Matrix& grid_kw, Workspace& space);
  const SlotAssessment& assessment() const { return assessment_; }

  // Solves `program`, whose demand it fills in. Takes the last prices, and leaves the new ones.
  void step(SlotProgram program, const Matrix& relaxed_kw, double penalty_per_kwh, Matrix& price,
            Workspace& space);
  double port_kw() const { return port_kw_; }
  double port_price() const { return point_.port_price; }
  double sites_worth() const { return sites_worth_; }  // y . z

  // Solves the last step again with the port at the market's price alone, and returns the bound
  // that goes with the prices that it writes.
  double prove_bound(double market_per_kwh, Matrix& price, Workspace& space) const;

  // The same for no cost but the limits' prices, of which the port's is given.
  ExcessSum excess_sum(double port_price, Matrix& price, Workspace& space) const;

  void add_limit_prices(std::vector<LimitPrice>& limits) const;

 private:
  void set_demand(const Matrix& grid_kw, std::vector<NodeDemand>& demand) const;
  double write_proof(const ConePoint& point, double market_per_kwh, double deviation_per_kwh,
                     double port_price, Matrix& price, Workspace& space) const;

  const ConeFeeder& feeder_;
  const PortTerms& port_;
  std::span<const double> weight_kw_;
  int slot_;
  ConeScale scale_;
  std::vector<NodeDemand> demand_;  // Of the last step.
  ConePoint point_;
  double port_kw_ = 0;
  double sites_worth_ = 0;
  std::vector<LineFlow> proposed_;
  SlotAssessment assessment_;
};

}  // namespace sunflock::internal
