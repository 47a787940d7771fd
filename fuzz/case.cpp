// The input is a case file, a form feed, and the table of homes.
#include <cmath>
#include <cstdlib>

#include "io/case/case_reader.hpp"
#include "sunflock/errors.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string input(data, data + size);
  const std::size_t split = input.find('\f');
  const std::string toml = input.substr(0, split);
  // The folder is not on disk, so without these no path can reach a real file.
  if (split == std::string::npos || toml.find_first_of("/\\") != std::string::npos) return 0;
  const FileSystem files(
      {{"in-memory/case.toml", toml},
       {"in-memory/homes.csv", input.substr(split + 1)},
       {"in-memory/prices.csv", "time,price\n2024-01-01,0.1\n2024-01-02,0.2\n2024-01-03,0.3\n"},
       {"in-memory/load.csv", "time,a,b\n2024-01-01,1,2\n2024-01-02,1,2\n2024-01-03,3,4\n"},
       {"in-memory/solar.csv", "forecast,actual\n4,3\n5,6\n"}});
  try {
    const Case read = read_case("in-memory/case.toml", {}, files);
    for (const double price : read.market.prices_per_kwh.values()) {
      if (!(price >= read.market.floor_per_kwh && price <= read.market.cap_per_kwh)) std::abort();
    }
    for (const Home& home : read.homes.list) {
      if (count(home.load_kw) != read.horizon.slots || !std::isfinite(home.load_kw.back()))
        std::abort();
    }
  } catch (const sunflock::InputError&) {
    return 0;
  }
  return 0;
}
