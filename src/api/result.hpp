// src/api is the one way in for the command line, the Python bindings and the public library. Each
// header is a topic. Its functions do the whole of a job, from reading to writing, and print
// nothing.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "model/result_table.hpp"
#include "sunflock/summary.hpp"

namespace sunflock::internal::api {

// How a job ended. The values are the commands' exit codes.
enum class Outcome : std::uint8_t {
  success = 0,
  failure = 1,  // Anything else, such as a full disk.
  bad_input = 2,
  infeasible = 3,
  not_converged = 4,
};

Outcome outcome_of(Status status);

// What a job found, in the forms that every front end offers. It never changes once made.
class Result {
 public:
  Result() = default;
  virtual ~Result() = default;
  Result(const Result&) = delete;
  Result& operator=(const Result&) = delete;

  virtual Outcome outcome() const = 0;
  virtual const std::vector<std::string>& warnings() const = 0;
  virtual std::string text() const = 0;  // A few lines for a person to read.
  virtual std::string json() const = 0;  // summary.json
  virtual std::string time_zone() const = 0;
  virtual std::vector<ResultTable> tables() const = 0;  // They refer to this result.

  virtual bool has_report() const { return true; }
  std::string report_html() const;  // Throws Error without one.

  // The folder appears whole or not at all.
  virtual void write(const std::filesystem::path& folder) const;

 private:
  virtual std::string_view folder_kind() const = 0;  // An earlier folder of this kind is replaced.
  virtual std::string report_data() const = 0;

  // Files besides the summary, the report and the tables.
  virtual std::vector<std::string> other_files() const { return {}; }
  virtual void write_other_file(const std::filesystem::path& /*path*/) const {}
};

}  // namespace sunflock::internal::api
