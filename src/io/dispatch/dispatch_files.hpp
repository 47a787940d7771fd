// A dispatch as tables, as summary.json and as text. A table refers to the dispatch.
#pragma once

#include <string>
#include <vector>

#include "model/dispatch.hpp"
#include "model/result_table.hpp"

namespace sunflock::internal {

ResultTable controls_table(const Dispatch& dispatch);
ResultTable curve_table(const Dispatch& dispatch);
ResultTable forecast_table(const Dispatch& dispatch);

// Those that the dispatch has.
std::vector<ResultTable> dispatch_tables(const Dispatch& dispatch);

std::string dispatch_json(const Dispatch& dispatch);
std::string dispatch_text(const Dispatch& dispatch);

}  // namespace sunflock::internal
