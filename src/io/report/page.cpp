#include "io/report/page.hpp"

#include <array>

#include "io/output/output_file.hpp"

namespace sunflock::internal {
namespace {

std::array<std::string_view, 3> page_around(std::string_view data) {
  constexpr std::string_view kOpening = R"(<script id="data" type="application/json">)";
  const std::string_view page = page_without_data();
  const std::size_t place = page.find(kOpening) + kOpening.size();
  return {page.substr(0, place), data, page.substr(place)};
}

}  // namespace

std::string report_page(std::string_view data) {
  std::string page;
  page.reserve(page_without_data().size() + data.size());
  for (const std::string_view part : page_around(data)) page += part;
  return page;
}

void write_report(const std::filesystem::path& folder, std::string_view data) {
  OutputFile file(folder / "report.html");
  for (const std::string_view part : page_around(data)) file.write(part);
  file.close();
}

}  // namespace sunflock::internal
