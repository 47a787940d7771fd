#include "io/plan/summary_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "engine/network/power_flow.hpp"
#include "model/case_digest.hpp"
#include "model/limit_names.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

using Json = nlohmann::ordered_json;

// Each list of fields serves both writing and reading.
void for_each_summary_field(auto& summary, const auto& visit) {
  visit("stop_reason", summary.stop_reason);
  visit("cause", summary.cause);
  visit("has_plan", summary.has_plan);
  visit("objective", summary.objective);
  visit("bills", summary.bills);
  visit("wear_cost", summary.wear_cost);
  visit("market_cost", summary.market_cost);
  visit("deviation_cost", summary.deviation_cost);
  visit("expected_market_cost", summary.expected_market_cost);
  visit("gap", summary.gap);
  visit("lower_bound", summary.lower_bound);
  visit("bound_is_global", summary.bound_is_global);
  visit("solar_margin", summary.solar_margin);
  visit("rounds", summary.rounds);
  visit("aop_passes", summary.aop_passes);
  visit("min_voltage_pu", summary.min_voltage_pu);
  visit("max_voltage_pu", summary.max_voltage_pu);
  visit("losses_kwh", summary.losses_kwh);
  visit("invented_losses_kwh", summary.invented_losses_kwh);
  visit("seconds", summary.seconds);
  visit("warnings", summary.warnings);
}

void for_each_settlement_field(auto& settlement, const auto& visit) {
  visit("bills_alone", settlement.bills_alone);
  visit("expected_market_cost_alone", settlement.expected_market_cost_alone);
  visit("market_cost_alone", settlement.market_cost_alone);
  visit("gain", settlement.gain);
  visit("risk_reduction", settlement.risk_reduction);
  visit("payments", settlement.payments);
  visit("aggregator_gain", settlement.aggregator_gain);
  visit("alone_breaks", settlement.alone_breaks);
}

struct FieldWriter {
  Json& object;

  void operator()(const char* key, const auto& value) const { object[key] = value; }
  void operator()(const char* key, const std::optional<double>& value) const {
    object[key] = value ? Json(*value) : Json();
  }
};

// A field that is null, or was added after the file was written, keeps its default.
struct FieldReader {
  const Json& object;
  const std::string& file;

  bool has(const char* key) const { return object.contains(key) && !object.at(key).is_null(); }

  void operator()(const char* key, auto& value) const {
    try {
      if (has(key)) object.at(key).get_to(value);
    } catch (const Json::type_error&) {
      throw InputError(fmt::format("{}: {} is {}, which is the wrong type of value", file, key,
                                   object.at(key).dump()));
    }
  }
  void operator()(const char* key, std::optional<double>& value) const {
    if (has(key)) (*this)(key, value.emplace());
  }
};

Json limit_json(const LimitReading& reading, const Case& problem, const Flow& flow) {
  Json object;
  object["limit"] = limit_name(reading.limit);
  object["state"] = reading.excess > 1 ? "broken" : reading.excess > -1 ? "binding" : "slack";
  const Feeder& feeder = problem.grid.feeder;
  if (reading.limit == Limit::low_voltage || reading.limit == Limit::high_voltage) {
    const Terminal& terminal = flow.terminals[reading.row];
    object["bus"] = feeder.buses[terminal.bus].name;
    if (problem.grid.phases == 3) object["phase"] = phase_letters(terminal.phases);
  } else if (reading.limit == Limit::rating) {
    object["branch"] = feeder.branches[flow.rated_branches[reading.row]].name;
  } else if (reading.limit == Limit::feeder_import || reading.limit == Limit::feeder_export) {
    object["feeder"] = problem.grid.parts[reading.row].name;
  }
  object["time"] = problem.horizon.slot_name(reading.slot);
  object["value"] = reading.value;
  object["allowed"] = reading.allowed;
  object["slots_binding"] = reading.slots_binding;
  object["description"] = describe(reading, problem.grid, flow, problem.horizon);
  return object;
}

Json horizon_json(const Horizon& horizon) {
  Json object;
  object["start"] = horizon.slot_name(0);
  object["slots"] = horizon.slots;
  object["slot_minutes"] = horizon.slot_minutes;
  object["time_zone"] = horizon.time_zone;
  return object;
}

Json parse_json(std::string_view text, const std::string& file) {
  try {
    return Json::parse(text.begin(), text.end());
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{} is not valid JSON: {}", file, error.what()));
  }
}

}  // namespace

std::string summary_json(const Case& problem, const Plan& plan, std::uint64_t run) {
  Json root;
  root["format"] = kPlanFormat;
  root["status"] = status_name(plan.summary.status);
  for_each_summary_field(plan.summary, FieldWriter{root});
  root["horizon"] = horizon_json(problem.horizon);
  root["past_slots"] = plan.past_slots;
  root["case_digest"] = case_digest(problem);
  if (run != 0) root["run"] = run;
  Json& limits = root["limits"] = Json::array();
  for (const LimitReading& reading : plan.limits) {
    limits.push_back(limit_json(reading, problem, plan.flow));
  }
  Json& settlement = root["settlement"];
  if (plan.settlement) for_each_settlement_field(*plan.settlement, FieldWriter{settlement});
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

void parse_summary_json(std::string_view text, const std::string& file, Plan& plan) {
  const Json root = parse_json(text, file);
  const FieldReader read{root, file};
  for (const char* key : {"format", "status", "objective"}) {
    if (!read.has(key)) throw InputError(fmt::format("{}: {} is missing", file, key));
  }
  int format = 0;
  read("format", format);
  if (format < 1 || format > kPlanFormat) {
    throw InputError(fmt::format("{}: format is {}, but the newest that this release reads is {}",
                                 file, format, kPlanFormat));
  }
  std::string status;
  read("status", status);
  const auto* known = std::find(kStatusNames.begin(), kStatusNames.end(), status);
  if (known == kStatusNames.end()) {
    throw InputError(fmt::format("{}: status is \"{}\", which is not a plan's", file, status));
  }
  plan.summary = {.status = static_cast<Status>(known - kStatusNames.begin()), .has_plan = true};
  for_each_summary_field(plan.summary, read);
  read("past_slots", plan.past_slots);
  read("case_digest", plan.case_digest);
  if (read.has("settlement")) {
    for_each_settlement_field(plan.settlement.emplace(), FieldReader{root.at("settlement"), file});
  }
}

RunRecord parse_run_record(std::string_view text, const std::string& file) {
  const Json root = parse_json(text, file);
  const FieldReader read{root, file};
  RunRecord record;
  read("run", record.run);
  read("earlier_run", record.earlier_run);
  read("past_slots", record.past_slots);
  read("case_digest", record.case_digest);
  return record;
}

}  // namespace sunflock::internal
