#include "io/text/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace sunflock::internal {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";  // Left inside by joining files.
constexpr std::size_t kLongestShown = 60;
constexpr std::size_t kLongestTitle = 2000;

bool is_blank(char letter) {
  return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n';
}

// Of ASCII, and of Western Europe's accented letters, which in UTF-8 differ in their second byte.
char lower_letter(std::string_view text, std::size_t at) {
  const auto code = static_cast<unsigned char>(text[at]);
  const bool is_capital = code < 0x80
                              ? code >= 'A' && code <= 'Z'
                              : code <= 0x9E && code != 0x97 && at > 0 && text[at - 1] == '\xC3';
  return is_capital ? static_cast<char>(code + ('a' - 'A')) : text[at];
}

int edit_distance(std::string_view left, std::string_view right) {
  std::vector<int> costs(right.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char letter : left) {
    int diagonal = costs[0]++;
    for (std::size_t at = 1; at <= right.size(); ++at) {
      const int replace = diagonal + (letter == right[at - 1] ? 0 : 1);
      diagonal = costs[at];
      costs[at] = std::min({replace, costs[at] + 1, costs[at - 1] + 1});
    }
  }
  return costs.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(kNoBreakSpace.size());
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
    if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (std::size_t at = 0; at < text.size(); ++at) lower[at] = lower_letter(text, at);
  return lower;
}

std::string name_key(std::string_view name) {
  std::string key;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const char letter = lower_letter(name, at);
    if (name.substr(at).starts_with(kNoBreakSpace)) {
      ++at;
    } else if (is_digit(letter) || (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0) {
      key += letter;
    }
  }
  return key;
}

bool is_one_of(std::string_view word, Words words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool contains_any(std::string_view text, Words parts) {
  return std::any_of(parts.begin(), parts.end(), [&](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

std::vector<std::string> words_of(std::string_view title) {
  std::vector<std::string> words;
  bool is_in_word = false;
  bool is_wide_letter = false;  // Signs such as € and ² start with other bytes than letters do.
  title = title.substr(0, kLongestTitle);
  for (std::size_t at = 0; at < title.size(); ++at) {
    const char letter = lower_letter(title, at);
    const auto code = static_cast<unsigned char>(letter);
    if (code >= 0xC0) is_wide_letter = code != 0xC2 && code != 0xE2;
    const bool is_letter = code >= 0x80 ? is_wide_letter : letter >= 'a' && letter <= 'z';
    const bool is_hump = title[at] >= 'A' && title[at] <= 'Z' && at > 0 && title[at - 1] >= 'a';
    if (is_letter && (!is_in_word || is_hump)) words.emplace_back();
    if (is_letter) words.back() += letter;
    is_in_word = is_letter;
  }
  return words;
}

bool has_word(std::string_view title, Words words) {
  return std::ranges::any_of(words_of(title),
                             [&](const std::string& word) { return is_one_of(word, words); });
}

bool names_a_summary(std::string_view title) {
  return has_word(title, {"total", "totals", "sum", "summe", "gesamt", "totaal", "totale", "mean",
                          "average", "avg", "min", "minimum", "max", "maximum", "peak", "count"});
}

bool names_remarks(std::string_view title) {
  return has_word(
      title, {"note", "notes", "remark", "remarks", "comment", "comments", "memo", "description",
              "bemerkung", "bemerkungen", "kommentar", "opmerking", "commentaire", "events"});
}

std::string in_quotes(std::string_view text) {
  std::size_t shown = std::min(text.size(), kLongestShown);
  while (shown > 0 && shown < text.size() && (text[shown] & 0xC0) == 0x80) --shown;
  std::string result = "\"";
  for (const char letter : text.substr(0, shown)) {
    const auto code = static_cast<unsigned char>(letter);
    result += code < 0x20 || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return result + (shown < text.size() ? "...\"" : "\"");
}

std::string_view nearest_word(std::string_view word, std::span<const std::string_view> known) {
  const std::string key = name_key(word.substr(0, kLongestShown));
  std::string_view nearest;
  int least = 0;
  for (const std::string_view candidate : known) {
    const std::string other = name_key(candidate.substr(0, kLongestShown));
    int distance = 3 * edit_distance(key, other);
    // "radius" means radius_per_kwh, though many letters are missing.
    const bool is_part =
        other.find(key) != std::string::npos || key.find(other) != std::string::npos;
    if (is_part && std::min(key.size(), other.size()) >= 3) distance /= 3;
    if (nearest.empty() || distance < least) {
      nearest = candidate;
      least = distance;
    }
  }
  return nearest;
}

bool is_near_word(std::string_view word, std::string_view known) {
  const std::string key = name_key(word.substr(0, kLongestShown));
  const std::string other = name_key(known.substr(0, kLongestShown));
  if (std::min(key.size(), other.size()) >= 3 && (key.starts_with(other) || other.starts_with(key)))
    return true;
  return edit_distance(key, other) <= (other.size() > 4 ? 2 : 1);
}

std::string short_list(std::span<const std::string> items, std::size_t shown) {
  if (items.size() <= shown) return fmt::format("{}", fmt::join(items, ", "));
  return fmt::format("{} and {} more", fmt::join(items.first(shown), ", "), items.size() - shown);
}

std::string counted(std::size_t number, std::string_view noun) {
  const char* plural = noun.ends_with('s') || noun.ends_with("ch") ? "es" : "s";
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : plural);
}

}  // namespace sunflock::internal
