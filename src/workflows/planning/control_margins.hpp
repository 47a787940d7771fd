// A search sees the regulators and capacitors smoothly (TreeFlow::solve). The real ones move in
// steps, and where a capacitor settles can depend on where it was. This replays a plan from several
// starts, and turns what the search did not see into margins for the next.
#pragma once

#include "engine/network/priced_flow.hpp"

namespace sunflock::internal {

class ControlCheck {
 public:
  // `settled` is the plan's flow from the file's settings.
  ControlCheck(const Grid& grid, std::span<const RadialTree> trees, const Matrix& active_kw,
               const Matrix& reactive_kvar, const Flow& settled);

  // The flow that is furthest past a limit, if any is past one.
  const Flow* broken_flow() const;

  void widen(Margins& margins) const;

 private:
  Flow replay(Controls controls, const Matrix* first_steps) const;
  void add_extremes(std::span<const Matrix> settled_steps);

  const Grid& grid_;
  std::span<const RadialTree> trees_;
  const Matrix& active_kw_;
  const Matrix& reactive_kvar_;
  Flow smooth_;
  std::vector<Flow> flows_;
};

}  // namespace sunflock::internal
