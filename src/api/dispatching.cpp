#include "api/dispatching.hpp"

#include <chrono>
#include <ctime>

#include "io/dispatch/dispatch_files.hpp"
#include "io/output/atomic_folder.hpp"
#include "workflows/dispatch/ask_caller.hpp"
#include "workflows/dispatch/dispatch_once.hpp"

namespace sunflock::internal::api {
namespace {

Dispatch take_turn(const DispatchRequest& request) {
  const CaseSource& source = request.source;
  const CaseReader reader(source.path, source.overrides, source.files);
  const UnixSeconds now = request.at
                              ? parse_time(*request.at, Zone::named(reader.horizon().time_zone),
                                           "the time to dispatch at")
                              : std::time(nullptr);
  const LiveCase live = read_case_at(reader, now);
  return dispatch_once(live, now, state_at(live, now, source.files, request.state_file),
                       asking_caller(live, request.forecasts));
}

}  // namespace

std::string DispatchResult::text() const { return dispatch_text(dispatch_); }

std::string DispatchResult::json() const { return dispatch_json(dispatch_); }

std::vector<ResultTable> DispatchResult::tables() const {
  std::vector<ResultTable> tables;
  for (const auto make : {controls_table, curve_table, forecast_table})
    tables.push_back(make(dispatch_));
  return tables;
}

std::shared_ptr<DispatchResult> dispatch(const DispatchRequest& request) {
  const auto started = std::chrono::steady_clock::now();
  if (request.out) check_output_folder(*request.out, kDispatchFolder);
  Dispatch turn = take_turn(request);
  turn.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  auto result = std::make_shared<DispatchResult>(std::move(turn));
  if (request.out) result->write(*request.out);
  return result;
}

}  // namespace sunflock::internal::api
