// The files in an archive and the sheets of a workbook, and which of them are only notes.
#include <fmt/core.h>

#include <algorithm>

#include "io/text/archive.hpp"
#include "io/text/number.hpp"
#include "io/text/source.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

bool is_row_of_values(std::string_view line) {
  if (line.find_first_of(",;\t|") == std::string_view::npos) return false;
  for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    end = std::min(line.find_first_of(",;\t|\"", at), line.size());
    if (parse_number(trimmed(line.substr(at, end - at)), DecimalMark::point)) return true;
  }
  return false;
}

bool is_prose(std::string_view bytes) {
  std::string start(bytes.substr(0, 1 << 16));
  std::erase(start, '\0');  // Of UTF-16.
  if (trimmed(start).starts_with('<')) return false;
  int lines = 0;
  int rows = 0;
  for (std::size_t at = 0, end = 0; at < start.size(); at = end + 1) {
    end = std::min(start.find_first_of("\r\n", at), start.size());
    const std::string_view line = trimmed(std::string_view(start).substr(at, end - at));
    lines += line.empty() ? 0 : 1;
    rows += is_row_of_values(line) ? 1 : 0;
  }
  return 4 * rows < std::max(lines, 1);
}

// Keeps what lies at or below a path inside the archive.
void select_members(const std::filesystem::path& path, const std::filesystem::path& archive,
                    std::vector<Member>& members) {
  const std::string wanted = path.string();
  const auto is_other = [&](const Member& member) {
    return member.name != wanted && !member.name.starts_with(wanted + '/');
  };
  if (std::ranges::all_of(members, is_other)) {
    throw InputError(fmt::format("{}: there is no such file or sheet; there are {}", wanted,
                                 member_names(members, archive)));
  }
  std::erase_if(members, is_other);
}

}  // namespace

std::string extension_of(std::string_view name) {
  std::filesystem::path path(lower_case(name));
  if (path.extension() == ".gz") path = path.stem();
  return path.extension().string();
}

bool Member::is_note() const {
  const std::string key = name_key(std::filesystem::path(name).stem().string());
  if (key.starts_with("readme") ||
      is_one_of(key, {"license", "licence", "liesmich", "lisezmoi", "disclaimer"}))
    return true;
  const std::string extension = extension_of(name);
  if (is_sheet || extension.empty() || extension == ".txt") return is_prose(bytes);
  return is_one_of(extension, {".md", ".pdf", ".doc", ".rtf", ".htm", ".html", ".png", ".jpg"});
}

Text Member::into_text() && {
  Text text = decode_text(std::move(name), std::move(bytes));
  if (is_sheet) {
    text.encoding = "Excel";
    text.separator = ',';
  }
  return text;
}

std::string member_names(const std::vector<Member>& members, const std::filesystem::path& outer) {
  std::vector<std::string> names;
  names.reserve(members.size());
  for (const Member& member : members)
    names.push_back(std::filesystem::path(member.name).lexically_relative(outer).string());
  return short_list(names, 12);
}

std::string take_out_notes(std::vector<Member>& members, const std::filesystem::path& outer) {
  if (members.size() < 2) return {};
  const auto first_note = std::stable_partition(
      members.begin(), members.end(), [](const Member& member) { return !member.is_note(); });
  if (first_note == members.begin() || first_note == members.end()) return {};
  const std::vector<Member> notes(std::make_move_iterator(first_note),
                                  std::make_move_iterator(members.end()));
  members.erase(first_note, members.end());
  return fmt::format("{}: not read, since they hold no table: {}", outer.string(),
                     member_names(notes, outer));
}

std::filesystem::path FileSystem::archive_around(const std::filesystem::path& path) const {
  for (auto outer = path.parent_path(); outer.has_relative_path(); outer = outer.parent_path()) {
    std::error_code ignored;
    if (is_one_of(lower_case(outer.extension().string()), {".zip", ".xlsx", ".xlsm", ".gz"}) &&
        (in_memory(outer) != nullptr || std::filesystem::is_regular_file(outer, ignored)))
      return outer;
  }
  return {};
}

std::vector<Member> FileSystem::members(const std::filesystem::path& path,
                                        std::int64_t max_bytes) const {
  const std::filesystem::path archive = archive_around(path);
  const std::filesystem::path& file = archive.empty() ? path : archive;
  std::vector<Member> found;
  found.push_back({file.string(), bytes(file, max_bytes)});
  if (is_packed(found.front().bytes)) found = unpack(std::move(found.front()), max_bytes);
  if (!archive.empty()) select_members(path, archive, found);
  return found;
}

}  // namespace sunflock::internal
