#include "io/text/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::size_t kSampledLines = 64;
constexpr std::size_t kSampledBytes = 1024;  // Of each line.

static_assert(limits::kFileBytes <= std::numeric_limits<std::uint32_t>::max());

std::size_t end_of_line(std::string_view text, std::size_t from) {
  return std::min(text.find('\n', from), text.size());
}

// The quote that closes the one at `open`.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != kNowhere && at + 1 < text.size() && text[at + 1] == '"') at = text.find('"', at + 2);
  return at;
}

std::size_t skip_spaces(std::string_view text, std::size_t at) {
  while (at < text.size() && text[at] == ' ') ++at;
  return at;
}

void append_unescaped(std::string_view inside, auto& output) {
  for (std::size_t at = 0; at < inside.size(); at += inside[at] == '"' ? 2 : 1) {
    output.push_back(inside[at]);
  }
}

// Past any line ends in quoted cells, whichever the separator turns out to be.
std::size_t end_of_sampled_line(std::string_view text, std::size_t from) {
  std::size_t end = end_of_line(text, from);
  for (std::size_t at = from; (at = text.substr(0, end).find('"', at)) != kNowhere; ++at) {
    if (at > from && std::string_view(",;\t| ").find(text[at - 1]) == kNowhere) continue;
    at = closing_quote(text, at);
    if (at == kNowhere) break;
    if (at > end) end = end_of_line(text, at);
  }
  return end;
}

// The later half of the first lines, where titles no longer mislead.
std::vector<std::string_view> sample_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::size_t at = 0; at < text.size() && lines.size() < kSampledLines;) {
    const std::size_t end = end_of_sampled_line(text, at);
    const std::string_view line = text.substr(at, end - at);
    if (!trimmed(line).empty() && line.front() != '#') lines.push_back(line);
    at = end + 1;
  }
  lines.erase(lines.begin(),
              lines.begin() + std::max<std::ptrdiff_t>(std::ssize(lines) / 2 - 1, 0));
  return lines;
}

bool occurs_outside_quotes(std::string_view line, char separator) {
  line = line.substr(0, kSampledBytes);
  if (line.find(separator) == kNowhere) return false;
  if (separator == '|' && 2 * std::ranges::count(line, '|') < std::ranges::count(line, ','))
    return false;  // It is part of a value, as in ENTSO-E's BZN|ES.
  bool inside = false;
  char before = '\0';
  for (const char letter : line) {
    if (letter == '"') inside = !inside;
    const bool is_padding = letter == '\t' && (before == ',' || before == ';');
    if (letter == separator && !inside && !is_padding) return true;
    before = letter;
  }
  return false;
}

// A comma may be a decimal mark, so any other separator that is nearly as common wins.
char likeliest_separator(const std::vector<std::string_view>& lines) {
  char best = ',';
  std::ptrdiff_t best_score = 0;
  for (const char separator : {';', '\t', '|', ','}) {
    const auto score = (separator == ',' ? 2 : 3) *
                       std::count_if(lines.begin(), lines.end(), [&](std::string_view line) {
                         return occurs_outside_quotes(line, separator);
                       });
    if (score > best_score) {
      best = separator;
      best_score = score;
    }
  }
  return best;
}

bool is_one_quoted_cell(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('"') && closing_quote(line, 0) == line.size() - 1 &&
         line.find_first_of(",;\t") != kNowhere;
}

std::string without_line_quotes(std::string_view text) {
  std::string repaired;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = end_of_line(text, at);
    const std::string_view line = trimmed(text.substr(at, end - at));
    if (is_one_quoted_cell(line)) {
      append_unescaped(line.substr(1, line.size() - 2), repaired);
    } else {
      repaired += line;
    }
    repaired += '\n';
    at = end + 1;
  }
  return repaired;
}

// The end of a record that holds quotes, or kNowhere if one is never closed.
std::size_t end_of_quoted_record(std::string_view text, std::size_t at, char separator) {
  while (true) {
    at = skip_spaces(text, at);
    if (at < text.size() && text[at] == '"') at = closing_quote(text, at);
    if (at == kNowhere) return kNowhere;
    while (at < text.size() && text[at] != separator && text[at] != '\n') ++at;
    if (at == text.size() || text[at] == '\n') return at;
    ++at;
  }
}

bool has_content(std::string_view record, char separator) {
  if (!record.empty() && is_digit(record.front())) return true;
  return std::any_of(record.begin(), record.end(), [&](char letter) {
    return letter != separator && letter != '"' && static_cast<unsigned char>(letter) > ' ';
  });
}

// Cells are too short for memchr to repay its call, so this looks at eight bytes at a time itself.
const char* find_separator(const char* at, const char* end, char separator) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  for (std::uint64_t word = 0; std::endian::native == std::endian::little && end - at >= 8;
       at += 8) {
    std::memcpy(&word, at, sizeof word);
    word ^= kOnes * static_cast<unsigned char>(separator);
    const std::uint64_t zero_bytes = (word - kOnes) & ~word & (kOnes << 7);
    if (zero_bytes != 0) return at + std::countr_zero(zero_bytes) / 8;
  }
  while (at != end && *at != separator) ++at;
  return at;
}

inline std::string_view tidy_cell(std::string_view cell) {
  const auto is_plain = [](char letter) { return static_cast<signed char>(letter) > ' '; };
  return cell.empty() || (is_plain(cell.front()) && is_plain(cell.back())) ? cell : trimmed(cell);
}

// Adds the cell whose quote opens at `open`, and returns where it ends. Text after the closing
// quote shows that the quotes belong to the value.
[[gnu::noinline]] std::size_t split_quoted(std::string_view record, std::size_t open,
                                           char separator, Cells& cells) {
  const std::size_t close = std::min(closing_quote(record, open), record.size() - 1);
  const std::size_t end = std::min(record.find(separator, close), record.size());
  if (close == open || end == close ||
      !trimmed(record.substr(close + 1, end - close - 1)).empty()) {
    cells.values.push_back(trimmed(record.substr(open, end - open)));
    return end;
  }
  std::string_view inside = record.substr(open + 1, close - open - 1);
  if (inside.find('"') != kNowhere) {
    cells.unescaped.reserve(record.size());  // So that earlier views stay valid.
    const std::size_t first = cells.unescaped.size();
    append_unescaped(inside, cells.unescaped);
    inside = {cells.unescaped.data() + first, cells.unescaped.size() - first};
  }
  cells.values.push_back(tidy_cell(inside));
  return end;
}

}  // namespace

char settle_separator(Text& text) {
  const std::string first = lower_case(
      trimmed(text.utf8.substr(0, std::min<std::size_t>(end_of_line(text.utf8, 0), 16))));
  if (first.size() == 5 && first.starts_with("sep=")) {
    text.utf8.erase(0, end_of_line(text.utf8, 0));
    return first.back();
  }
  std::vector<std::string_view> lines = sample_lines(text.utf8);
  if (!lines.empty() && std::all_of(lines.begin(), lines.end(), is_one_quoted_cell)) {
    text.utf8 = without_line_quotes(text.utf8);
    return likeliest_separator(sample_lines(text.utf8));
  }
  return text.separator != 0 ? text.separator : likeliest_separator(lines);
}

std::vector<Record> find_records(const Text& text, char separator) {
  const std::string_view all = text.utf8;
  std::vector<Record> records;
  records.reserve(all.size() / 16);  // Pages that stay untouched cost nothing; growing does.
  std::size_t next_quote = all.find('"');
  int line = 1;
  for (std::size_t at = 0; at < all.size(); ++line) {
    std::size_t end = end_of_line(all, at);
    const int first_line = line;
    if (next_quote < end) {
      const std::size_t line_end = end;
      end = end_of_quoted_record(all, at, separator);
      if (end == kNowhere) {
        throw InputError(fmt::format("{}:{}: a quote is opened and never closed", text.name, line));
      }
      line += static_cast<int>(std::count(all.begin() + line_end, all.begin() + end, '\n'));
      next_quote = all.find('"', end);
    }
    if (has_content(all.substr(at, end - at), separator)) {
      records.push_back(
          {static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(end - at), first_line});
    }
    if (line > limits::kTableRows) {
      throw InputError(fmt::format("{}: the table has more than the limit of {} lines", text.name,
                                   limits::kTableRows));
    }
    at = end + 1;
  }
  return records;
}

void split_cells(std::string_view record, char separator, std::size_t most, Cells& cells) {
  cells.values.clear();
  cells.unescaped.clear();
  const char* const end = record.data() + record.size();
  for (const char* at = record.data(); most > 0; --most, ++at) {
    while (at != end && *at == ' ') ++at;
    if (at != end && *at == '"') {
      at = record.data() + split_quoted(record, at - record.data(), separator, cells);
    } else {
      const char* const first = at;
      at = find_separator(at, end, separator);
      const std::string_view cell = tidy_cell({first, at});
      cells.values.emplace_back(cell.data(), cell.size());  // A whole view would go by the stack.
    }
    if (at == end) return;
  }
}

void append_cell(std::string_view cell, char separator, std::string& text) {
  const auto is_special = [&](char letter) {
    return letter == separator || letter == '"' || letter == '\n';
  };
  if (std::ranges::none_of(cell, is_special)) {
    text += cell;
    return;
  }
  text += '"';
  for (const char letter : cell) text.append(letter == '"' ? 2 : 1, letter);
  text += '"';
}

}  // namespace sunflock::internal
