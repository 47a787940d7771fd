#include "api/dispatching.hpp"

#include <algorithm>
#include <chrono>

#include "io/dispatch/dispatch_files.hpp"
#include "io/output/atomic_folder.hpp"
#include "workflows/dispatch/ask_caller.hpp"
#include "workflows/dispatch/dispatch_once.hpp"

namespace sunflock::internal::api {
namespace {

Dispatch take_turn(const DispatchRequest& request) {
  const CaseSource& source = request.source;
  const CaseReader reader(source.path, source.overrides, source.files);
  const UnixSeconds now = time_to_dispatch(request.at, reader.horizon());
  const LiveCase live = read_case_at(reader, now);
  return dispatch_once(live, now, state_at(live, now, source.files, request.state_file),
                       asking_caller(live, request.forecasts));
}

}  // namespace

std::string DispatchResult::text() const { return dispatch_text(dispatch_); }

std::string DispatchResult::json() const { return dispatch_json(dispatch_); }

std::vector<ResultTable> DispatchResult::tables() const { return dispatch_tables(dispatch_); }

Outcome DispatchResult::outcome() const {
  const auto is_missing = [](const DispatchedHost& host) { return !host.absence.empty(); };
  const bool are_all_missing =
      !dispatch_.hosts.empty() && std::ranges::all_of(dispatch_.hosts, is_missing);
  return are_all_missing ? Outcome::not_converged : Outcome::success;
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
