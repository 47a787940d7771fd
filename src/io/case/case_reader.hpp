// Reads a case file and the files that it names into a checked Case. Bad input is an InputError.
// The feeder's topology is left to the caller.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/case/setting.hpp"
#include "io/text/source.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

// Each is "section.key=value". A value is typed as in TOML, and a bare word is a string. A path is
// relative to the current folder.
using Overrides = std::vector<std::string>;

// The case file with these on top, for those who read only some sections.
Setting read_overridden(const std::filesystem::path& path, const Overrides& overrides,
                        const FileSystem& files = {});

struct ReadOptions {
  Overrides overrides;                     // On top of the reader's own.
  std::optional<UnixSeconds> start;        // In place of horizon.start, on the case's clock.
  std::optional<UnixSeconds> known_until;  // In place of market.known_until.
  std::optional<int> slots;  // In place of horizon.slots. A list of values then repeats in time.

  // Where a series for the homes does not cover the horizon but holds one other horizon's worth,
  // use that by clock time, with a warning.
  bool reuse_series = false;
};

// What happened after known_until, which a plan may not see.
struct Hindsight {
  std::optional<Series> prices_per_kwh;  // Of the horizon's slots; nothing if one is missing.
  std::vector<double> shortfalls;        // Of the dated daylight samples after known_until.
};

struct LiveCase;

struct DescribedCase {
  Case value;
  std::string description;  // What `check` prints: formats, units, zones, days and counts.
};

// For reading a case many times. Each file is parsed once, and any thread may call any method.
class CaseReader {
 public:
  // `path` is the case file, or a folder that holds case.toml.
  explicit CaseReader(const std::filesystem::path& path, const Overrides& overrides = {},
                      FileSystem files = {});
  CaseReader(CaseReader&&) noexcept;
  CaseReader& operator=(CaseReader&&) noexcept;
  ~CaseReader();

  Case read(const ReadOptions& options = {}) const;
  DescribedCase describe(const ReadOptions& options = {}) const;
  Horizon horizon(const ReadOptions& options = {}) const;  // Reads no other file.
  Hindsight hindsight(const ReadOptions& options = {}) const;

  // For running the fleet. A fault in one home's load or sun is a warning, and market.forecast is
  // left to the caller.
  LiveCase live(const ReadOptions& options) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// For reading a case once. It keeps no file longer than it must, so its peak memory is lower.
Case read_case(const std::filesystem::path& path, const Overrides& overrides = {},
               const FileSystem& files = {}, const ReadOptions& options = {});

}  // namespace sunflock::internal
