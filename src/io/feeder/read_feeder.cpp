#include "io/feeder/read_feeder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/feeder_edits.hpp"
#include "io/feeder/formats.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

enum class FeederFormat : std::uint8_t { lines_table, matpower, pandapower, opendss };

// Both take a line in lower case, without its spaces.
bool is_matpower_line(std::string_view line) {
  if (line.starts_with("function")) return line.find('=') != std::string_view::npos;
  return line.starts_with("mpc.") || line.starts_with("basemva=");
}

bool is_opendss_line(std::string_view line) {
  constexpr std::array kStarts{"newcircuit.",   "newobject=",   "newline.",     "newlinecode.",
                               "newload.",      "newwiredata.", "editvsource.", "newtransformer.",
                               "newloadshape.", "newmonitor."};
  if (std::ranges::any_of(kStarts, [&](const char* start) { return line.starts_with(start); })) {
    return true;
  }
  return (line.starts_with("redirect") || line.starts_with("compile")) &&
         line.find('.') != std::string_view::npos && line.find_first_of(",;") == line.npos;
}

FeederFormat detect_format(std::string_view text) {
  const std::string_view content = trimmed(text);
  if (content.starts_with('{') || content.starts_with("\"{")) return FeederFormat::pandapower;
  std::string line;
  for (std::size_t at = 0; at <= content.size(); ++at) {
    const char letter = at < content.size() ? content[at] : '\n';
    if (letter != '\n') {
      if (letter != ' ' && letter != '\t' && letter != '"') line += letter;
      continue;
    }
    line = lower_case(line);
    if (is_matpower_line(line)) return FeederFormat::matpower;
    if (is_opendss_line(line)) return FeederFormat::opendss;
    line.clear();
  }
  return FeederFormat::lines_table;
}

FeederFile read_any_format(const FileSystem& files, const std::filesystem::path& path, Text text,
                           const FeederOptions& options) {
  switch (detect_format(text.utf8)) {
    case FeederFormat::matpower:
      return read_matpower(text, options);
    case FeederFormat::pandapower:
      return read_pandapower(text);
    case FeederFormat::opendss:
      return read_opendss(files, path, text);
    case FeederFormat::lines_table:
      break;
  }
  return read_lines_table(std::move(text), options);
}

void check_options(const FeederOptions& options, const std::string& file_name) {
  const auto check = [&](const char* key, std::optional<double> value, double most) {
    if (!value || (*value > 0 && *value <= most)) return;
    refuse(file_name,
           fmt::format("{} is {}: it must be above 0 and at most {}", key, *value, most));
  };
  check("base_kv", options.base_kv, 1500);
  check("source_pu", options.source_pu, 2);
}

}  // namespace

FeederFile read_feeder(const FileSystem& files, const std::filesystem::path& path,
                       const FeederOptions& options) {
  Text text = files.text(path, limits::kFeederFileBytes);
  const std::string name = text.name;
  check_options(options, name);
  FeederFile file = read_any_format(files, path, std::move(text), options);
  apply_options(options, name, file);
  if (file.feeder.sources.empty()) {
    refuse(name, "the feeder has no source in service; name its bus with source_bus");
  }
  gather_parallel_transformers(file.feeder);
  // The other formats' own programs leave such loads unserved. In a table it is a slip.
  if (file.format == kLinesTableFormat) return file;
  if (const std::vector<std::string> names = drop_stranded_loads(file.feeder); !names.empty()) {
    file.warnings.push_back(
        fmt::format("{}: these loads are cut off from the source, and are left out: {}", name,
                    short_list(names)));
  }
  return file;
}

std::vector<std::string> FeederFile::warnings_for(int phases) const {
  std::vector<std::string> all = warnings;
  if (phases == 3) all.insert(all.end(), three_phase_warnings.begin(), three_phase_warnings.end());
  return all;
}

}  // namespace sunflock::internal
