#include "api/case_draft.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/text/clock.hpp"
#include "io/text/toml_string.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal::api {
namespace {

constexpr const char* kDraftFile = "<case>";

std::string cell_of(double number) { return std::isnan(number) ? "" : fmt::format("{}", number); }

std::string cell_of(std::chrono::sys_seconds time) {
  return Zone().format(time.time_since_epoch().count());
}

std::string cell_of(const std::string& text) {
  std::string cell = "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::size_t rows_of(const Column& column) {
  return std::visit([](const auto& values) { return values.size(); }, column.values);
}

}  // namespace

void CaseDraft::set_text(std::string_view key, std::string_view text) {
  overrides_.push_back(fmt::format("{}={}", key, toml_string(text)));
}

void CaseDraft::set_number(std::string_view key, double number) {
  overrides_.push_back(fmt::format("{}={}", key, number));
}

void CaseDraft::set_series(std::string_view key, std::span<const double> numbers) {
  overrides_.push_back(fmt::format("{}=[{}]", key, fmt::join(numbers, ", ")));
}

void CaseDraft::set_table(std::string_view key, std::span<const Column> columns) {
  if (columns.empty()) throw InputError(fmt::format("{} has no columns", key));
  const std::size_t rows = rows_of(columns.front());
  std::string text;
  for (const Column& column : columns) {
    if (rows_of(column) != rows) {
      throw InputError(fmt::format("{}: the column {} has {}, but the first has {}", key,
                                   in_quotes(column.name), counted(rows_of(column), "row"), rows));
    }
    text += cell_of(column.name) + ',';
  }
  text.back() = '\n';
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Column& column : columns) {
      text += std::visit([&](const auto& values) { return cell_of(values[row]); }, column.values);
      text += ',';
    }
    text.back() = '\n';
  }
  const std::string name = fmt::format("<{}>", key);
  files_[name] = std::move(text);
  set_text(key, name);
}

CaseSource CaseDraft::source() const {
  FileSystem::MemoryFiles files = files_;
  files[kDraftFile] = "format = 1";
  return {kDraftFile, overrides_, FileSystem(std::move(files))};
}

}  // namespace sunflock::internal::api
