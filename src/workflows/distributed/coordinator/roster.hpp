// What the coordinator's case says of the hosts.
#pragma once

#include <string>
#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

// A host's homes at one site, and the sums of their connections' limits.
struct HostSite {
  Site site;
  int homes = 0;
  double import_limit_kw = 0;
  double export_limit_kw = 0;
};

struct HostEntry {
  std::string name;
  std::vector<HostSite> sites;  // Distinct.
  Series forecast_kw;           // Of all its homes, should it never answer. Empty for none.

  int homes() const {
    int sum = 0;
    for (const HostSite& site : sites) sum += site.homes;
    return sum;
  }
};

struct Roster {
  std::vector<HostEntry> hosts;  // Their sums are always added in this order.
  double deadline_s = 60;        // The longest wait for one answer.
};

}  // namespace sunflock::internal
