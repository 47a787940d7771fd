// Runs an OpenDSS script line by line, with the scripts that it includes. The feeder is the
// circuit as it stands at the end.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>

#include "io/feeder/dss_assembly.hpp"
#include "io/feeder/dss_commands.hpp"
#include "io/feeder/formats.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace dss {
namespace {

constexpr int kMostRunsOfAScript = 100;  // So that a few files cannot multiply into billions.
constexpr std::size_t kLongestExpansion = 4096;

class ScriptRunner {
 public:
  ScriptRunner(Files& files, Commands& commands) : files_(files), commands_(commands) {}

  void run(const std::filesystem::path& path, const Text& text) {
    running_.push_back(path.lexically_normal());
    files_.folder = path.parent_path();
    bool in_comment = false;
    std::string_view rest = text.utf8;
    for (int number = 1; !rest.empty(); ++number) {
      const std::string_view line = trimmed(take_line(rest));
      in_comment = in_comment || line.starts_with("/*");
      if (in_comment) {
        in_comment = line.find("*/") == std::string_view::npos;
        continue;
      }
      const std::string origin = fmt::format("{}:{}", text.name, number);
      try {
        statement(line, origin);
      } catch (const Fault& fault) {
        refuse(origin, fault.what());
      }
    }
    running_.pop_back();
  }

 private:
  void statement(std::string_view line, const std::string& origin) {
    const bool continues = line.starts_with('~');
    std::vector<Parameter> words = split_statement(line.substr(continues ? 1 : 0));
    if (words.empty()) return;
    std::deque<std::string> expansions;
    for (Parameter& word : words) {
      if (word.text.find('@') == std::string_view::npos) continue;
      word.text = expansions.emplace_back(expanded(word.text));
    }
    if (continues) return commands_.run("more", words, origin);
    if (!words.front().name.empty()) return commands_.assign(words);

    const std::string_view command = command_called(words.front().text);
    const Parameters parameters = Parameters(words).subspan(1);
    if (command == "redirect" || command == "compile") {
      include(first_of(parameters).text, command == "compile");
    } else if (command == "var") {
      for (const Parameter& variable : parameters) {
        if (!variable.name.starts_with('@')) continue;
        const std::optional<double> number = reverse_polish(variable.text);
        variables_[lower_case(variable.name)] =
            number && variable.text.find(' ') != std::string_view::npos
                ? fmt::format("{}", *number)
                : std::string(variable.text);
      }
    } else {
      commands_.run(command, parameters, origin);
    }
  }

  // A variable may also stand within an array or a sum, and for a bus's name before its nodes.
  std::string expanded(std::string_view rest) const {
    std::string result;
    while (!rest.empty()) {
      const std::string_view piece = rest.substr(0, rest.find_first_of("@.^,|= \t", 1));
      const auto found = variables_.find(lower_case(piece));
      result += found == variables_.end() ? piece : found->second;
      rest.remove_prefix(piece.size());
      if (result.size() > kLongestExpansion)
        throw Fault("a value with variables in it is too long");
    }
    return result;
  }

  // Compile, unlike Redirect, stays in the folder of its file.
  void include(std::string_view name, bool stays) {
    std::optional<std::filesystem::path> path = files_.find(name);
    if (!path) path = files_.find(std::string(name) + ".dss");
    if (!path) path = files_.locate(name);
    if (std::ranges::count(running_, *path) > 0) {
      throw Fault(fmt::format("{} includes itself", in_quotes(name)));
    }
    if (count(running_) > limits::kIncludeDepth) {
      throw Fault(
          fmt::format("files may include each other at most {} deep", limits::kIncludeDepth));
    }
    if (++runs_[*path] > kMostRunsOfAScript) {
      throw Fault(
          fmt::format("{} is included more than {} times", in_quotes(name), kMostRunsOfAScript));
    }
    const std::filesystem::path folder = files_.folder;
    run(*path, files_.text(*path));
    files_.folder = stays ? path->parent_path() : folder;
  }

  Files& files_;
  Commands& commands_;
  std::vector<std::filesystem::path> running_;
  std::map<std::filesystem::path, int> runs_;
  std::map<std::string, std::string> variables_;
};

}  // namespace
}  // namespace dss

FeederFile read_opendss(const FileSystem& files, const std::filesystem::path& path,
                        const Text& text) {
  FeederBuilder builder(text.name, "OpenDSS");
  dss::Files script_files(files, path.parent_path());
  dss::Commands commands(script_files, builder);
  dss::ScriptRunner(script_files, commands).run(path, text);
  if (commands.circuit().find("vsource", "source") == nullptr) {
    refuse(text.name,
           "this OpenDSS script leaves no circuit. If it is one part of a model, give the master "
           "file that includes it");
  }
  dss::Assembly(commands.circuit(), builder).run();
  return std::move(builder).finish();
}

}  // namespace sunflock::internal
