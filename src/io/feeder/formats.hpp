// The reader of each format, and the step that follows them.
#pragma once

#include "io/feeder/read_feeder.hpp"

namespace sunflock::internal {

inline constexpr const char* kLinesTableFormat = "table of lines";

FeederFile read_lines_table(Text text, const FeederOptions& options);
FeederFile read_matpower(const Text& text, const FeederOptions& options);
FeederFile read_pandapower(const Text& text);
FeederFile read_opendss(const FileSystem& files, const std::filesystem::path& path,
                        const Text& text);

// Moves the source and changes the voltages as the options say.
void apply_options(const FeederOptions& options, const std::string& file_name, FeederFile& file);

}  // namespace sunflock::internal
