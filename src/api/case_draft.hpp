// A case made of values in memory. They become the text of settings and tables, so that the case
// reader alone checks them, and every key and layout works.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/case/case_source.hpp"
#include "sunflock/column.hpp"

namespace sunflock::internal::api {

class CaseDraft {
 public:
  void set_text(std::string_view key, std::string_view text);
  void set_number(std::string_view key, double number);
  void set_series(std::string_view key, std::span<const double> numbers);
  void set_table(std::string_view key, std::span<const Column> columns);

  CaseSource source() const;

 private:
  std::vector<std::string> overrides_;
  FileSystem::MemoryFiles files_;
};

}  // namespace sunflock::internal::api
