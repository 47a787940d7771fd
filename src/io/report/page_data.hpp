// Writes the JSON that a report's page draws. It is made to stand inside a <script> element, so no
// "<" is ever written, and to be small and quick: a series costs three bytes a value.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace sunflock::internal {

// One object, written field by field. Inside a list, keys are left empty.
class PageData {
 public:
  static constexpr std::size_t kNameBytes = 80;
  static constexpr std::size_t kSentenceBytes = 1000;

  PageData();

  void flag(std::string_view key, bool value);
  void integer(std::string_view key, long long value);
  void number(std::string_view key, std::optional<double> value);  // null unless finite.

  // Longer text is cut, so that no input can make the page large.
  void name(std::string_view key, std::string_view value) { text(key, value, kNameBytes); }
  void text(std::string_view key, std::string_view value, std::size_t most = kSentenceBytes);

  // At least four digits of the values' range are kept. One that is not finite becomes null, and
  // an empty series is left out. page/data.js unpacks it.
  void series(std::string_view key, std::span<const double> values);

  template <class Fields>
  void object(std::string_view key, const Fields& write_fields) {
    open(key, '{');
    write_fields();
    close('}');
  }

  // Calls write(item) for each of the items.
  template <class Items, class Write>
  void list(std::string_view key, const Items& items, const Write& write) {
    open(key, '[');
    for (const auto& item : items) write(item);
    close(']');
  }

  void names(std::string_view key, std::span<const std::string> values) {
    list(key, values, [&](const std::string& value) { name({}, value); });
  }

  // A list with an object for each of the items.
  template <class Items, class Fields>
  void objects(std::string_view key, const Items& items, const Fields& write_fields) {
    list(key, items, [&](const auto& item) { object({}, [&] { write_fields(item); }); });
  }

  std::string finish() &&;

 private:
  void start(std::string_view key);
  void open(std::string_view key, char bracket);
  void close(char bracket);

  std::string json_;  // Each value is followed by a comma, until its bracket closes.
};

}  // namespace sunflock::internal
