// report.html is one fixed page, which draws whatever data is put into it.
#pragma once

#include <string>
#include <string_view>

namespace sunflock::internal {

std::string_view page_without_data();

// `data` is the text of a PageData.
std::string report_page(std::string_view data);

}  // namespace sunflock::internal
