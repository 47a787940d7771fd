#include "feeder_input.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz_feeder({data, data + size}, [](Text text) {
    // Without slashes and double dots, the script names no file outside its own folder.
    for (std::size_t at = 0; at < text.utf8.size(); ++at) {
      char& letter = text.utf8[at];
      if (letter == '/' || letter == '\\' || text.utf8.compare(at, 2, "..") == 0) letter = '+';
    }
    const FileSystem files({{"model/master.dss", text.utf8}, {"model/data", "1,0.5\n2,0.7\n"}});
    return read_opendss(files, "model/master.dss", text);
  });
}
