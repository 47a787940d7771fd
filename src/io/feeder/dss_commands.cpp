#include "io/feeder/dss_commands.hpp"

#include <fmt/core.h>
#include <regex.h>

#include <algorithm>

#include "io/feeder/dss_controls.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

// In OpenDSS's order, which settles what a short form means.
const Vocabulary kCommands(
    "new edit more m ~ select save show solve enable disable plot reset compile set dump open "
    "close redirect help quit ? next panel sample clear about calcvoltagebases setkvbase buildy "
    "get init export fileedit voltages currents powers seqvoltages seqcurrents seqpowers losses "
    "phaselosses cktlosses allocateloads formedit totals capacity classes userclasses zsc zsc10 "
    "zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce "
    "interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves "
    "cd visualize closedi doscmd estimate reconductor addbusmarker uuids setloadandgenkv "
    "cvrtloadshapes nodediff rephase setbusxy updatestorage obfuscate latlongcoords batchedit "
    "pstcalc variable reprocessbuses clearbusmarkers relcalc var cleanup finishtimestep nodelist "
    "remove calcincmatrix calclaplacian exportoverloads exportvviolations zsc012 totalpowers "
    "giscoords clearall wait solveall guids addmarker _initsnap _solvenocontrol _samplecontrols "
    "_docontrolactions _showcontrolqueue _solvedirect _solvepflow");

// These only look at the circuit, or put it back as it was read.
constexpr std::string_view kHarmlessCommands =
    "save show plot reset dump help quit ? panel sample about buildy get init export fileedit "
    "voltages currents powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses "
    "formedit totals classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames "
    "makebuslist interpolate alignfile top rotate vdiff summary distribute di_plot comparecases "
    "yearlycurves visualize closedi addbusmarker uuids cvrtloadshapes nodediff pstcalc variable "
    "reprocessbuses clearbusmarkers relcalc cleanup nodelist calcincmatrix calclaplacian "
    "exportoverloads exportvviolations zsc012 totalpowers giscoords wait guids addmarker _initsnap "
    "_solvenocontrol _samplecontrols _showcontrolqueue _solvedirect _solvepflow next "
    "finishtimestep updatestorage setloadandgenkv";

constexpr std::array kUnreadCommands{"allocateloads", "makeposseq", "reduce", "estimate",
                                     "reconductor",   "rephase",    "remove", "obfuscate"};
constexpr int kMostSolves = 100;
// The shape that every circuit starts with.
constexpr std::string_view kDefaultShape =
    "npts=24 interval=1 mult=(.677 .6256 .6087 .5833 .58028 .6025 .657 .7477 .832 .88 .94 .989 "
    ".985 .98 .9898 .999 1 .958 .936 .913 .876 .876 .828 .756)";
constexpr std::int64_t kMostObjectsSearched = 50'000'000;

// "Line.a.b" is the line "a.b".
std::pair<std::string_view, std::string_view> split_title(std::string_view title) {
  const std::size_t dot = title.find('.');
  if (dot == std::string_view::npos || dot + 1 == title.size()) {
    throw Fault(fmt::format("{} must be written as class.name", in_quotes(title)));
  }
  return {title.substr(0, dot), title.substr(dot + 1)};
}

class NamePattern {
 public:
  // Counts, back references and stacked repeats could take for ever.
  explicit NamePattern(const std::string& pattern) {
    const bool is_simple =
        pattern.size() <= 100 && pattern.find_first_of("{\\") == std::string::npos &&
        std::ranges::count_if(pattern, [](char c) { return c == '+' || c == '*' || c == '?'; }) <=
            4;
    if (!is_simple ||
        regcomp(&compiled_, pattern.c_str(), REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
      throw Fault(
          fmt::format("{} must be a simple regular expression, such as .*", in_quotes(pattern)));
    }
  }
  NamePattern(const NamePattern&) = delete;
  NamePattern& operator=(const NamePattern&) = delete;
  ~NamePattern() { regfree(&compiled_); }

  bool occurs_in(const std::string& name) const {
    return regexec(&compiled_, name.c_str(), 0, nullptr, 0) == 0;
  }

 private:
  regex_t compiled_{};
};

}  // namespace

std::string_view command_called(std::string_view word) {
  const int found = kCommands.find(word);
  if (found < 0) throw Fault(fmt::format("{} is not a command that is read", in_quotes(word)));
  return kCommands.names()[found];
}

const Parameter& first_of(Parameters parameters) {
  if (parameters.empty()) throw Fault("the command lacks a name or a value");
  return parameters.front();
}

Commands::Commands(Files& files, FeederBuilder& builder) : files_(files), builder_(builder) {
  clear();
}

void Commands::clear() {
  circuit_ = {.files = &files_,
              .base_frequency_hz = default_frequency_hz_,
              .frequency_hz = default_frequency_hz_};
  circuit_.edit(circuit_.find_or_add(kind_called("loadshape"), "default", "OpenDSS"),
                split_statement(kDefaultShape));
  active_ = nullptr;
  active_kind_ = {};
  is_snapshot_ = true;
}

Object& Commands::select(Parameters parameters) {
  const auto [kind, name] = split_title(first_of(parameters).text);
  active_kind_ = {};
  active_ = lower_case(kind) == "circuit" ? &circuit_.get("vsource", "source")
                                          : &circuit_.get(kind_called(kind).name, name);
  return *active_;
}

Object& Commands::active() {
  if (active_ == nullptr) throw Fault("there is no object yet for these values");
  return *active_;
}

void Commands::create(Parameters parameters, const std::string& origin) {
  const auto [kind, name] = split_title(first_of(parameters).text);
  active_kind_ = {};
  if (lower_case(kind) == "circuit") {
    if (circuit_.find("vsource", "source") != nullptr)
      throw Fault("a script may hold one circuit, unless Clear comes between");
    active_ = &circuit_.find_or_add(kind_called("vsource"), "source", origin);
  } else {
    const int known = count(circuit_.objects);
    active_ = &circuit_.find_or_add(kind_called(kind), name, origin);
    if (count(circuit_.objects) == known && !active_->kind.ends_with("code")) {
      builder_.warn("these are defined twice, and the second definition edits the first",
                    active_->title());
    }
  }
  circuit_.edit(*active_, parameters.subspan(1));
}

// Some scripts leave it to their caller to create the circuit.
void Commands::edit(Parameters parameters, const std::string& origin) {
  if (lower_case(first_of(parameters).text) == "vsource.source") {
    circuit_.find_or_add(kind_called("vsource"), "source", origin);
  }
  circuit_.edit(select(parameters), parameters.subspan(1));
}

void Commands::assign(Parameters parameters) {
  std::vector<Parameter> edits(parameters.begin(), parameters.end());
  const std::string_view target = edits.front().name;
  if (const std::size_t dot = target.rfind('.'); dot != std::string_view::npos) {
    select_by_name(target.substr(0, dot));
    edits.front().name = target.substr(dot + 1);
  }
  circuit_.edit(active(), edits);
}

const std::vector<std::unique_ptr<Object>>& Commands::every_object() {
  objects_searched_ += count(circuit_.objects);
  if (objects_searched_ > kMostObjectsSearched) throw Fault("the script edits in bulk too often");
  return circuit_.objects;
}

std::vector<Object*> Commands::matching(std::string_view title, bool is_pattern) {
  const auto [class_name, name] = split_title(title);
  const std::string_view kind = kind_called(class_name).name;
  if (!is_pattern && name != "*") return {&circuit_.get(kind, name)};
  const NamePattern pattern(name == "*" ? ".*" : std::string(name));
  std::vector<Object*> found;
  for (const std::unique_ptr<Object>& object : every_object()) {
    if (object->kind == kind && pattern.occurs_in(object->name)) found.push_back(object.get());
  }
  return found;
}

void Commands::operate(Parameters parameters, bool open) {
  Object& object = select(parameters);
  const int terminal = parameters.size() > 1 ? parameters[1].whole_number(0, 2) : 1;
  if (parameters.size() > 2 && parameters[2].number() != 0) {
    throw Fault("switching a single conductor is not modelled");
  }
  object.is_open[std::max(terminal, 1) - 1] = open;
}

void Commands::change_folder(const Parameter& folder) {
  if (const auto found = files_.find(folder.text)) {
    files_.folder = *found;
  } else {
    builder_.warn("these folders are missing, so files are looked for beside the script",
                  in_quotes(folder.text));
  }
}

void Commands::select_by_name(std::string_view title) {
  if (title.find('.') != std::string_view::npos) {
    select(std::array{Parameter{.text = title}});
  } else {
    active_ = &circuit_.get(active_kind_.empty() ? active().kind : active_kind_, title);
  }
}

// A Solve changes the circuit only by moving its controls.
void Commands::solve(const std::string& origin) {
  if (!circuit_.has_controls || !circuit_.controls_act) return;
  if (!is_snapshot_) {
    builder_.warn("these Solves move the controls as a snapshot would, whatever their mode",
                  origin);
  }
  if (++solves_ > kMostSolves || !settle_controls(circuit_, builder_.file_name())) {
    builder_.warn("these Solves could not be followed, so they move no tap or capacitor", origin);
  }
}

void Commands::place_bus(Parameters parameters, bool latitude_first) {
  if (parameters.size() < 3) return;
  std::array position{parameters[1].number(), parameters[2].number()};
  if (latitude_first) std::swap(position[0], position[1]);
  circuit_.positions[lower_case(parameters[0].text)] = position;
}

// Positions only draw the map, so trouble with them does not stop the reading.
void Commands::place_buses(const Parameter& file, bool latitude_first) {
  const std::optional<std::filesystem::path> path = files_.find(file.text);
  if (!path) return builder_.warn("these files of coordinates are missing", in_quotes(file.text));
  const Text text = files_.text(*path);
  std::string_view rest = text.utf8;
  for (int line = 1; !rest.empty(); ++line) {
    try {
      place_bus(split_statement(take_line(rest)), latitude_first);
    } catch (const Fault&) {
      builder_.warn("these lines hold no coordinates", fmt::format("{}:{}", text.name, line));
    }
  }
}

void Commands::run(std::string_view command, Parameters parameters, const std::string& origin) {
  if (command == "new") return create(parameters, origin);
  if (command == "edit") return edit(parameters, origin);
  if (command == "more" || command == "m" || command == "~")
    return circuit_.edit(active(), parameters);
  if (command == "open" || command == "close") return operate(parameters, command == "open");
  if (command == "clear" || command == "clearall") return clear();
  if (command == "buscoords") return place_buses(first_of(parameters), false);
  if (command == "latlongcoords") return place_buses(first_of(parameters), true);
  if (command == "setbusxy") return place_bus(parameters, false);
  if (command == "cd") return change_folder(first_of(parameters));

  if (command == "select") {
    select(parameters);
  } else if (is_one_of(command, {"set", "solve", "solveall"})) {
    for (const Parameter& option : parameters) set_option(option);
    if (command != "set") solve(origin);
  } else if (command == "calcvoltagebases") {
    for (const std::unique_ptr<Object>& object : every_object()) object->fix_voltage_bases();
  } else if (command == "enable" || command == "disable") {
    for (Object* object : matching(first_of(parameters).text, false))
      object->enabled = command == "enable";
  } else if (command == "batchedit") {
    for (Object* object : matching(first_of(parameters).text, true))
      circuit_.edit(*object, parameters.subspan(1));
  } else if (std::ranges::count(kUnreadCommands, command) > 0) {
    throw Fault(
        fmt::format("{} changes the circuit in a way that is not modelled. Use OpenDSS's \"Save "
                    "Circuit\" to write out its result",
                    command));
  } else if (!lists_word(kHarmlessCommands, command)) {
    builder_.warn(fmt::format("the command {} is not carried out", command), origin);
  }
}

}  // namespace sunflock::internal::dss
