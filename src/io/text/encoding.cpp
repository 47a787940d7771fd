#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

#include "io/text/source.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  const char* meaning;
};

// The mark of UTF-32LE begins with that of UTF-16LE, so it comes first.
constexpr std::array kByteOrderMarks = {
    Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"}, Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"},
    Signature{"\xFF\xFE"sv, "UTF-16LE"}, Signature{"\xFE\xFF"sv, "UTF-16BE"},
    Signature{"\xEF\xBB\xBF"sv, "UTF-8"}};

constexpr std::array kNotText = {
    Signature{"PK\x03\x04"sv, "a zip archive or a spreadsheet, where text is needed"},
    Signature{"\xD0\xCF\x11\xE0"sv, "an old or locked Excel workbook: save it as .xlsx or CSV"},
    Signature{"\x1F\x8B"sv, "compressed with gzip, where text is needed"},
    Signature{"7z\xBC\xAF"sv, "a 7-Zip archive: unpack it"},
    Signature{"\xFD"
              "7zXZ"sv,
              "compressed with xz: unpack it"},
    Signature{"%PDF-"sv, "a PDF document, not a text file"},
    Signature{"PAR1\x15"sv, "a Parquet file: save it as CSV"},
    Signature{"version https://git-lfs"sv, "a Git LFS pointer, not the data: run git lfs pull"}};

struct Conversion {
  std::string utf8;
  bool complete = false;  // Otherwise utf8 holds what came before the first bad byte.
};

Conversion convert_to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(fmt::format("this system's iconv cannot read {}", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
  Conversion result;
  char* input = bytes.data();
  std::size_t input_left = bytes.size();
  std::array<char, 16384> buffer{};
  while (input_left > 0) {
    char* output = buffer.data();
    std::size_t output_left = buffer.size();
    iconv(converter, &input, &input_left, &output, &output_left);
    if (output == buffer.data()) return result;
    result.utf8.append(buffer.data(), output);
  }
  result.complete = true;
  return result;
}

// Whether every byte is ASCII and not zero, eight at a time: nearly every file is so.
bool is_plain_ascii(std::string_view bytes) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t seen = 0;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + sizeof word <= bytes.size(); at += sizeof word) {
    std::memcpy(&word, bytes.data() + at, sizeof word);
    seen |= word | (word - kOnes);
  }
  return (seen & (kOnes << 7)) == 0 &&
         std::all_of(bytes.begin() + at, bytes.end(),
                     [](char letter) { return static_cast<signed char>(letter) > 0; });
}

// Without a mark, UTF-16 shows by the zero bytes of its ASCII letters.
const char* unmarked_encoding(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 400);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < start.size(); ++at) zeros[at % 2] += start[at] == '\0' ? 1 : 0;
  if (zeros[0] == 0 && 4 * zeros[1] > start.size()) return "UTF-16LE";
  if (zeros[1] == 0 && 4 * zeros[0] > start.size()) return "UTF-16BE";
  return nullptr;
}

const char* take_byte_order_mark(std::string& bytes) {
  for (const Signature& mark : kByteOrderMarks) {
    if (!bytes.starts_with(mark.start)) continue;
    bytes.erase(0, mark.start.size());
    return mark.meaning;
  }
  return nullptr;
}

void decode_in_place(Text& text) {
  const char* stated = take_byte_order_mark(text.utf8);
  if (stated == nullptr) stated = unmarked_encoding(text.utf8);
  if (stated != nullptr) text.encoding = stated;
  Conversion conversion = convert_to_utf8(text.utf8, text.encoding.c_str());
  if (!conversion.complete && stated == nullptr) {
    text.encoding = "Windows-1252";
    conversion = convert_to_utf8(text.utf8, text.encoding.c_str());
  }
  const std::string_view good =
      std::string_view(conversion.utf8).substr(0, conversion.utf8.find('\0'));
  if (!conversion.complete || good.size() < conversion.utf8.size()) {
    throw InputError(fmt::format("{}:{}: this is not {} text: save the file as UTF-8", text.name,
                                 1 + std::count(good.begin(), good.end(), '\n'),
                                 stated != nullptr ? stated : "UTF-8 or Windows-1252"));
  }
  text.utf8 = std::move(conversion.utf8);
}

void settle_line_ends(std::string& text) {
  while (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  for (auto at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1)) {
    if (text[at + 1] != '\n') text[at] = '\n';
  }
}

}  // namespace

bool is_valid_utf8(std::string_view bytes) {
  std::string copy(bytes);
  return is_plain_ascii(bytes) || convert_to_utf8(copy, "UTF-8").complete;
}

Text decode_text(std::string name, std::string bytes) {
  for (const Signature& signature : kNotText) {
    if (bytes.starts_with(signature.start)) {
      throw InputError(fmt::format("{}: this is {}", name, signature.meaning));
    }
  }
  Text text{std::move(name), std::move(bytes)};
  if (!is_plain_ascii(text.utf8)) decode_in_place(text);
  settle_line_ends(text.utf8);
  return text;
}

}  // namespace sunflock::internal
