#include "workflows/distributed/wire/bytes.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "workflows/distributed/wire/messages.hpp"

namespace sunflock::internal::wire {
namespace {

// Far above any real value, and low enough that no sum or square of such values overflows.
constexpr double kLargestReal = 1e30;

// The fields after a matrix then need no second copy of it.
constexpr std::size_t kSpareBytes = 32 << 10;

template <class Real>
void copy_checked(std::string_view bytes, std::span<Real> values) {
  if (values.empty()) return;
  std::memcpy(values.data(), bytes.data(), bytes.size());
  for (const Real value : values) {
    if (std::abs(value) <= kLargestReal) continue;
    throw Refusal(fmt::format("a number is {}: it must be finite and within 1e30", value));
  }
}

}  // namespace

void Writer::append(const void* data, std::size_t size) {
  if (size > 0) bytes_.append(static_cast<const char*>(data), size);
}

void Writer::text(const std::string& value) {
  count(internal::count(value));
  bytes_ += value;
}

void Writer::series(const Series& values) {
  count(internal::count(values));
  append(values.data(), values.size() * sizeof(double));
}

void Writer::matrix(const Matrix& values) {
  count(values.rows());
  count(values.columns());
  bytes_.reserve(bytes_.size() + values.values().size_bytes() + kSpareBytes);
  append(values.values().data(), values.values().size_bytes());
}

void Reader::need(std::uint64_t items, std::size_t item_size) const {
  if (items > rest_.size() / item_size) throw Refusal("it ends too soon");
}

std::string_view Reader::take(std::size_t size) {
  need(size, 1);
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

std::uint8_t Reader::byte_up_to(std::uint8_t last) {
  std::uint8_t value = 0;
  integer(value);
  if (value > last) throw Refusal(fmt::format("a byte is {}, not 0 to {}", value, last));
  return value;
}

void Reader::count(int& value) {
  std::uint32_t read = 0;
  integer(read);
  if (read > std::numeric_limits<int>::max()) throw Refusal(fmt::format("a count is {}", read));
  value = static_cast<int>(read);
}

void Reader::reals(std::span<double> values) { copy_checked(take(values.size_bytes()), values); }

void Reader::singles(std::span<float> values) { copy_checked(take(values.size_bytes()), values); }

void Reader::text(std::string& value) {
  int size = 0;
  count(size);
  value = take(size);
}

void Reader::series(Series& values) {
  int size = 0;
  count(size);
  need(size, sizeof(double));
  values.resize(size);
  reals(values);
}

void Reader::matrix(Matrix& values) {
  int rows = 0;
  int columns = 0;
  count(rows);
  count(columns);
  need(static_cast<std::uint64_t>(rows) * columns, sizeof(double));
  values = Matrix(rows, columns);
  reals(values.values());
}

}  // namespace sunflock::internal::wire
