// What a file does not show is asked, with the line of TOML that gives the likeliest answer.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/series/series_source.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

class Question : public InputError {
 public:
  // `cause` ends in words that lead up to the line: "...; name it". It may be empty in a trial.
  Question(const std::string& cause, const SeriesSource& answer);

  const std::string& cause() const { return parts_->first; }
  const SeriesSource& answer() const { return parts_->second; }

 private:
  std::shared_ptr<const std::pair<std::string, SeriesSource>> parts_;
};

// For a guess that may well be right: a warning, but advice on anything else answers it too.
void raise_doubt(const std::string& cause, const SeriesSource& answer,
                 std::vector<std::string>& warnings);

// Tries the answer, and gathers the questions that it would lead to. The error names each cause,
// and its one line answers them all.
[[noreturn]] void ask_in_full(const Question& first,
                              const std::function<void(const SeriesSource&)>& read);

// Returns read(source), or asks in full.
auto read_or_ask(const SeriesSource& source, const auto& read) {
  try {
    return read(source);
  } catch (const Question& question) {
    ask_in_full(question, read);
  }
}

}  // namespace sunflock::internal
