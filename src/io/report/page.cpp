#include "io/report/page.hpp"

namespace sunflock::internal {

std::string report_page(std::string_view data) {
  constexpr std::string_view kOpening = R"(<script id="data" type="application/json">)";
  const std::string_view empty = page_without_data();
  const std::size_t place = empty.find(kOpening) + kOpening.size();
  std::string page;
  page.reserve(empty.size() + data.size());
  page.append(empty.substr(0, place)).append(data).append(empty.substr(place));
  return page;
}

}  // namespace sunflock::internal
