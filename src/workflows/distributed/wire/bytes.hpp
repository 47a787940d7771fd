// The protocol's types as bytes. Writer and Reader take the same calls, so that one list of a
// message's fields serves both.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal::wire {

static_assert(std::endian::native == std::endian::little, "numbers are copied as they are stored");

class Writer {
 public:
  template <class Integer>
  void integer(Integer value) {
    static_assert(std::is_integral_v<Integer>);
    append(&value, sizeof value);
  }
  template <class Enum>
  void choice(Enum value, Enum /*last*/) {
    integer(static_cast<std::uint8_t>(value));
  }
  void flag(bool value) { choice(value, true); }
  void count(int value) { integer(static_cast<std::uint32_t>(value)); }
  void real(double value) { append(&value, sizeof value); }
  void singles(std::span<const float> values) { append(values.data(), values.size_bytes()); }
  void text(const std::string& value);
  void series(const Series& values);
  void matrix(const Matrix& values);

  template <class Item, class Visit>
  void list(const std::vector<Item>& items, const Visit& visit) {
    count(internal::count(items));
    for (const Item& item : items) visit(item);
  }

  std::string take() { return std::move(bytes_); }

 private:
  void append(const void* data, std::size_t size);

  std::string bytes_;
};

// Throws Refusal for bytes that run out or a value out of range. It checks each length against the
// bytes left before it allocates.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  template <class Integer>
  void integer(Integer& value) {
    const std::string_view bytes = take(sizeof value);
    std::memcpy(&value, bytes.data(), bytes.size());
  }
  template <class Enum>
  void choice(Enum& value, Enum last) {
    value = static_cast<Enum>(byte_up_to(static_cast<std::uint8_t>(last)));
  }
  void flag(bool& value) { choice(value, true); }
  void count(int& value);
  void real(double& value) { reals({&value, 1}); }
  void singles(std::span<float> values);
  void text(std::string& value);
  void series(Series& values);
  void matrix(Matrix& values);

  template <class Item, class Visit>
  void list(std::vector<Item>& items, const Visit& visit) {
    int size = 0;
    count(size);
    for (int item = 0; item < size; ++item) visit(items.emplace_back());
  }

  std::string_view rest() const { return rest_; }

 private:
  void need(std::uint64_t items, std::size_t item_size) const;
  std::string_view take(std::size_t size);
  std::uint8_t byte_up_to(std::uint8_t last);
  void reals(std::span<double> values);

  std::string_view rest_;
};

}  // namespace sunflock::internal::wire
