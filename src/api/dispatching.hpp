// One turn of the loop: controls for the homes, and the fleet's curves.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "api/result.hpp"
#include "io/case/case_source.hpp"
#include "model/caller_forecasts.hpp"
#include "model/dispatch.hpp"

namespace sunflock::internal::api {

inline constexpr std::string_view kDispatchFolder = "dispatch";

class DispatchResult : public Result {
 public:
  explicit DispatchResult(Dispatch dispatch) : dispatch_(std::move(dispatch)) {}

  Outcome outcome() const override;
  const std::vector<std::string>& warnings() const override { return dispatch_.warnings; }
  std::string text() const override;
  std::string json() const override;
  std::string time_zone() const override { return dispatch_.horizon.time_zone; }
  std::vector<ResultTable> tables() const override;
  bool has_report() const override { return false; }

 private:
  std::string_view folder_kind() const override { return kDispatchFolder; }
  std::string report_data() const override { return {}; }

  Dispatch dispatch_;
};

struct DispatchRequest {
  CaseSource source;
  std::optional<std::string> at;  // On the case's clock, unless it has an offset. Now otherwise.
  std::optional<std::filesystem::path> state_file;
  std::optional<std::filesystem::path> out;  // Checked first, and written last.
  CallerForecasts forecasts;
};

std::shared_ptr<DispatchResult> dispatch(const DispatchRequest& request);

}  // namespace sunflock::internal::api
