#include "workflows/distributed/agent/host_files.hpp"

#include <fmt/core.h>

#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "io/plan/read_plan.hpp"
#include "io/plan/read_replan.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/tables.hpp"
#include "model/status.hpp"
#include "workflows/distributed/agent/agent.hpp"

namespace sunflock::internal {
namespace {

// No text here needs escaping: a host's name is a subject's token.
std::string host_summary(const std::string& name, const HostCase& host, const HostPlan& plan) {
  Account sum;
  for (const Account& account : plan.accounts) {
    sum.bill += account.bill;
    sum.wear += account.wear;
    sum.payment += account.payment;
  }
  return fmt::format(R"({{
  "format": {},
  "status": "{}",
  "host": "{}",
  "run": {},
  "earlier_run": {},
  "start": "{}",
  "past_slots": {},
  "case_digest": "{}",
  "homes": {},
  "bills": {},
  "wear_cost": {},
  "payments": {}
}}
)",
                     kPlanFormat, status_name(plan.status), name, plan.run, plan.earlier_run,
                     host.horizon.slot_name(0), host.replan ? host.replan->past_slots : 0,
                     plan.case_digest, plan.accounts.size(), sum.bill, sum.wear, sum.payment);
}

// Another re-plan of that run at the same time has the same past, so a run can be made again.
bool has_past_of(const RunRecord& held, const wire::Open& terms) {
  return held.run == terms.earlier_run ||
         (held.earlier_run == terms.earlier_run && held.past_slots == terms.past_slots);
}

}  // namespace

void write_host_plan(const std::filesystem::path& target, const std::string& name,
                     const HostCase& host, const HostPlan& plan) {
  AtomicFolder folder(target, kHostFolder);
  write_table(folder.path(), schedules_table(host.homes, host.horizon, plan.schedules));
  write_table(folder.path(), homes_table(host.homes, plan.accounts, true));
  if (plan.envelopes) {
    write_table(folder.path(), envelopes_table(host.homes, host.horizon, *plan.envelopes));
  }
  write_file(folder.path() / "summary.json", host_summary(name, host, plan));
  folder.commit();
}

Replan read_host_replan(std::span<const std::filesystem::path> folders,
                        const std::filesystem::path& stored_file, const HostCase& host,
                        const wire::Open& terms) {
  std::string found;
  for (const std::filesystem::path& folder : folders) {
    const RunRecord held = read_run_record(folder);
    if (has_past_of(held, terms)) {
      Replan replan{{.schedules = read_schedules(folder, host.homes, host.horizon),
                     .case_digest = held.case_digest},
                    terms.past_slots};
      // Before the first slot, the case's start_kwh is the measurement.
      read_stored(host.homes, host.horizon, terms.past_slots > 0 ? stored_file : "", replan);
      return replan;
    }
    found += fmt::format("{}{} holds {}", found.empty() ? "" : " and ", folder.string(),
                         held.run == 0 ? "no host's plan" : fmt::format("run {}", held.run));
  }
  throw NoEarlierPlan(
      fmt::format("the coordinator re-plans run {}, but {}", terms.earlier_run, found));
}

}  // namespace sunflock::internal
