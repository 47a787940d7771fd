// Typed and checked access to settings. Every failure is an InputError.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/case/setting.hpp"
#include "io/text/words.hpp"
#include "model/range.hpp"

namespace sunflock::internal {

double number_of(const Setting& setting, const Range& range);
const std::string& text_of(const Setting& setting);
std::filesystem::path path_of(const Setting& setting, const FileSystem& files);
std::vector<const Setting*> items_of(const Setting& setting);  // A single value is a list of one.

// A table whose keys are all known. An absent table is an empty one.
class CaseSection {
 public:
  CaseSection(const Setting& parent, std::string_view name,
              const std::vector<std::string_view>& known);
  CaseSection(const Setting& table, const std::vector<std::string_view>& known);

  const Setting* find(std::string_view name) const { return table_ ? table_->find(name) : nullptr; }
  const Setting& require(std::string_view name, std::string_view meaning) const;

  std::optional<double> number(std::string_view name, const Range& range) const;
  std::optional<int> whole_number(std::string_view name, int least, int most) const;
  std::optional<bool> flag(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;

  // The index of the word among `words`, as an enumeration in the same order.
  template <class Choice>
  std::optional<Choice> choice(std::string_view name, Words words) const {
    const Setting* setting = find(name);
    return setting ? std::optional(static_cast<Choice>(index_among(*setting, words)))
                   : std::nullopt;
  }

 private:
  static int index_among(const Setting& setting, Words words);
  void check_keys(const std::vector<std::string_view>& known) const;

  const Setting* table_;
  std::string key_;
  std::string origin_;
};

}  // namespace sunflock::internal
