#include "io/text/table.hpp"

#include <cmath>
#include <cstdlib>

#include "io/text/clock.hpp"
#include "sunflock/errors.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const Table table(decode_text("input.csv", std::string(data, data + size)));
    for (const Row& row : table) {
      for (int column = 0; column < row.size(); ++column) {
        if (const auto stamp = parse_stamp(row.text(column))) {
          const auto again = parse_stamp(Zone().format(stamp->local));
          if (again && again->local != stamp->local) std::abort();
        } else if (!std::isfinite(row.optional_number(column).value_or(0))) {
          std::abort();
        }
      }
    }
  } catch (const sunflock::InputError&) {
    return 0;
  }
  return 0;
}
