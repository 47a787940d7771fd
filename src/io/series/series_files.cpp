#include "io/series/series_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/text/archive.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;

struct SeriesFile {
  Member member;
  bool is_loaded = false;    // A plain table is read only when its turn comes.
  bool is_optional = false;  // It lies beside plain tables, and may be about something else.
};

bool is_named_as_table(const std::string& name) {
  return is_one_of(lower_case(fs::path(name).extension().string()),
                   {".csv", ".tsv", ".dat", ".nem12"});
}

// Some markets number their files' versions: prices.1.
bool is_named_as_text(const std::string& name) {
  const std::string extension = lower_case(fs::path(name).extension().string());
  return extension.size() < 2 || extension == ".txt" ||
         std::all_of(extension.begin() + 1, extension.end(), is_digit);
}

bool is_named_as_download(const std::string& name) {
  return is_one_of(lower_case(fs::path(name).extension().string()),
                   {".zip", ".gz", ".tgz", ".tar", ".xlsx", ".xlsm", ".xml"});
}

// The source with only these members of its one archive.
SeriesSource narrowed_to(SeriesSource source, const std::vector<std::string>& members) {
  const std::string archive = source.paths.front().string();
  const std::string written = source.written_paths.empty() ? archive : source.written_paths.front();
  source.paths.assign(members.begin(), members.end());
  source.written_paths.clear();
  for (const std::string& member : members)
    source.written_paths.push_back(written + member.substr(archive.size()));
  return source;
}

// A sheet for each month or home starts alike. Other sheets hold other things.
void ask_which_sheet(const std::vector<Member>& members, const SeriesSource& source) {
  const auto start_of = [](const Member& sheet) {
    const std::string_view text = trimmed(sheet.bytes);
    std::string key = name_key(text.substr(0, text.find('\n')));
    std::erase_if(key, is_digit);
    return key;
  };
  if (source.paths.size() != 1 || !std::ranges::all_of(members, &Member::is_sheet)) return;
  for (const Member& sheet : members) {
    if (start_of(sheet) == start_of(members.front())) continue;
    throw Question(
        fmt::format("{}: several sheets hold tables ({}); name one", source.paths.front().string(),
                    member_names(members, source.paths.front())),
        narrowed_to(source, {members.front().name}));
  }
}

class FileList {
 public:
  FileList(const FileSystem& files, const SeriesSource& source) : files_(files), source_(source) {
    for (const fs::path& path : source.paths) {
      if (files.is_folder(path)) {
        add_folder(path);
      } else if (is_named_as_table(path.string())) {
        entries.push_back({{path.string()}});
      } else {
        std::vector<Member> members = files.members(path);
        note(take_out_notes(members, path));
        ask_which_sheet(members, source);
        for (Member& member : members) entries.push_back({std::move(member), true});
      }
    }
  }

  std::vector<SeriesFile> entries;
  Understanding understanding;

 private:
  void note(std::string warning) {
    Understanding more;
    if (!warning.empty()) more.warnings.push_back(std::move(warning));
    understanding.add(more);
  }

  void add_folder(const fs::path& folder) {
    const std::size_t before = entries.size();
    std::vector<fs::path> downloads;
    std::vector<std::string> others;
    for (const fs::path& path : files_.list(folder)) {
      if (is_named_as_download(path.string())) {
        downloads.push_back(path);
      } else if (!add_plain_file(path)) {
        others.push_back(path.filename().string());
      }
    }
    add_downloads(downloads, entries.size() > before);
    if (entries.size() == before) {
      throw InputError(fmt::format("{}: the folder of {} holds no table, archive or XML file{}",
                                   folder.string(), source_.key,
                                   others.empty() ? "" : ", only " + short_list(others)));
    }
    if (!others.empty()) {
      note(fmt::format("{}: not read, since they are not tables: {}", folder.string(),
                       short_list(others)));
    }
  }

  bool add_plain_file(const fs::path& path) {
    SeriesFile file{{path.string()}, is_named_as_text(path.string())};
    if (!file.is_loaded && !is_named_as_table(path.string())) return false;
    if (file.is_loaded) file.member.bytes = files_.bytes(path);
    const bool is_plain = !is_packed(file.member.bytes);
    if (is_plain && file.member.is_note()) return false;
    entries.push_back(is_plain ? std::move(file) : SeriesFile{{path.string()}});
    return true;
  }

  void add_downloads(const std::vector<fs::path>& paths, bool are_optional) {
    std::vector<std::vector<Member>> each(paths.size());
    std::vector<std::string> warnings(paths.size());
    parallel_in_order(count(paths), [&](int index) {
      try {
        each[index] = files_.members(paths[index]);
        warnings[index] = take_out_notes(each[index], paths[index]);
      } catch (const InputError& error) {
        if (!are_optional) throw;
        warnings[index] = fmt::format("not read: {}", error.what());
      }
    });
    for (int index = 0; index < count(paths); ++index) {
      note(warnings[index]);
      for (Member& member : each[index]) entries.push_back({std::move(member), true, are_optional});
    }
  }

  const FileSystem& files_;
  const SeriesSource& source_;
};

// The step that the files show together, where each has only one time. Otherwise 0.
int step_between_files(const std::vector<Understanding>& each) {
  std::vector<UnixSeconds> stamps;
  for (const Understanding& file : each) {
    if (file.lone_stamp) stamps.push_back(*file.lone_stamp);
  }
  std::sort(stamps.begin(), stamps.end());
  UnixSeconds step = kHourSeconds + 1;
  for (std::size_t index = 1; index < stamps.size(); ++index) {
    if (stamps[index] > stamps[index - 1]) step = std::min(step, stamps[index] - stamps[index - 1]);
  }
  return step <= kHourSeconds ? static_cast<int>(step) : 0;
}

// An archive may hold a table of something else, such as gas beside electricity.
[[noreturn]] void offer_other_members(const InputError& error, const SeriesSource& source,
                                      const std::vector<Understanding>& each) {
  std::vector<std::string> good;
  for (const Understanding& file : each) {
    if (file.rows > 0) good.push_back(file.files.front());
  }
  if (good.empty() || good.size() > 12) throw InputError(error);
  throw Question(
      fmt::format("{}. If that file holds something else, name the others", error.what()),
      narrowed_to(source, good));
}

}  // namespace

Understanding read_each_file(
    const FileSystem& files, const SeriesSource& source, const std::function<void(int)>& start,
    const std::function<Understanding(Text, const SeriesSource&, int)>& read) {
  FileList list(files, source);
  std::vector<Understanding> each(list.entries.size());
  start(count(each));
  try {
    parallel_in_order(count(each), [&](int file) {
      SeriesFile& entry = list.entries[file];
      const std::string name = entry.member.name;
      try {
        each[file] = read(entry.is_loaded ? std::move(entry.member).into_text() : files.text(name),
                          source, file);
      } catch (const InputError& error) {
        if (!entry.is_optional) throw;
        each[file].files = {name};
        each[file].warnings = {fmt::format("not read: {}", error.what())};
      }
    });
  } catch (const Question&) {
    throw;
  } catch (const InputError& error) {
    if (source.paths.size() > 1 || files.is_folder(source.paths.front())) throw;
    offer_other_members(error, source, each);
  }
  if (const int step = step_between_files(each); step > 0 && step != source.default_seconds)
    return read_each_file(files, source.with(&SeriesSource::default_seconds, step), start, read);
  for (const Understanding& file : each) list.understanding.add(file);
  return std::move(list.understanding);
}

bool is_xml(const Text& text) {
  const std::string start = lower_case(trimmed(std::string_view(text.utf8).substr(0, 256)));
  const bool is_json = start.starts_with('{') || start.starts_with("[{");
  if (is_json || start.starts_with("<!doctype html") || start.starts_with("<html") ||
      start.starts_with("<table")) {
    throw InputError(fmt::format("{}: this is {}, not a table: download or save it as CSV",
                                 text.name, is_json ? "JSON" : "a web page in HTML"));
  }
  return start.starts_with("<?xml") || start.starts_with("<!") ||
         (start.starts_with('<') && contains_any(start, {"xmlns"}));
}

std::string stem_of(const std::string& name) {
  const fs::path path(name);
  return (lower_case(path.extension().string()) == ".gz" ? path.stem() : path).stem().string();
}

}  // namespace sunflock::internal
