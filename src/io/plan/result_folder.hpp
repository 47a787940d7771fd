#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "model/result_table.hpp"

namespace sunflock::internal {

struct ResultFile {
  std::string name;
  std::function<std::string()> make_text;                   // Called on any thread.
  std::function<void(const std::filesystem::path&)> write;  // In its place, for a large file.
};

// Writes the files, and a CSV file for each table, into a folder that appears whole or not at all.
// `kind` is as for AtomicFolder.
void write_result_folder(const std::filesystem::path& target, std::string_view kind,
                         std::span<const ResultFile> files, std::span<const ResultTable> tables);

}  // namespace sunflock::internal
