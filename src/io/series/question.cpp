#include "io/series/question.hpp"

#include <algorithm>

namespace sunflock::internal {

Question::Question(const std::string& cause, const SeriesSource& answer)
    : InputError(cause + ": " + answer.line()),
      parts_(std::make_shared<const std::pair<std::string, SeriesSource>>(cause, answer)) {}

void raise_doubt(const std::string& cause, const SeriesSource& answer,
                 std::vector<std::string>& warnings) {
  if (answer.is_trial) throw Question(cause, answer);
  warnings.push_back(cause + ": " + answer.line());
}

void ask_in_full(const Question& first, const std::function<void(const SeriesSource&)>& read) {
  constexpr int kMostTrials = 8;
  std::string causes = first.cause();
  SeriesSource answer = first.answer();
  const bool has_pipe = std::ranges::any_of(answer.paths, [](const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_fifo(path, ignored);  // It can be read only once.
  });
  for (int trial = 0; trial < kMostTrials && !has_pipe; ++trial) {
    try {
      read(answer.with(&SeriesSource::is_trial, true));
      break;
    } catch (const Question& next) {
      if (next.answer().line() == answer.line()) break;
      if (!next.cause().empty()) causes += ". Also, " + next.cause();
      answer = next.answer();
    } catch (const InputError&) {
      break;  // A fault in the data, which shows once the advice is followed.
    }
  }
  throw InputError(causes + ": " + answer.line());
}

}  // namespace sunflock::internal
