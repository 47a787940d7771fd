// A zip's checksums would stop every change at the door, so the input is a workbook's parts, with a
// form feed between them.
#include "io/text/workbook.hpp"

#include <algorithm>
#include <cstdint>

#include "io/text/table.hpp"
#include "sunflock/errors.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::uint8_t* const end = data + size;
  std::vector<Member> parts;
  for (const char* name :
       {"workbook.xml", "_rels/workbook.xml.rels", "styles.xml", "strings.xml", "sheet.xml"}) {
    const std::uint8_t* const mark = std::find(data, end, '\f');
    parts.push_back({std::string("input.xlsx/xl/") + name, std::string(data, mark)});
    data = mark == end ? end : mark + 1;
  }
  try {
    std::int64_t bytes_left = 1 << 20;
    for (Member& sheet : read_sheets("input.xlsx", parts, bytes_left))
      const Table table(std::move(sheet).into_text(), {.is_series = true});
  } catch (const sunflock::InputError&) {
    return 0;
  }
  return 0;
}
