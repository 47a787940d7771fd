#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "sunflock/errors.hpp"
#include "workflows/distributed/transport/endpoint.hpp"
#include "workflows/distributed/wire/frames.hpp"
#include "workflows/distributed/wire/subjects.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace sunflock::internal::wire {
namespace {

using namespace std::string_literals;

std::vector<Body> one_of_each_kind() {
  const Sums sums{{Matrix(2, 30, 1.5), Series(30, 0.25), 3, 4, 5, 1, 2, 3, 4}, true};
  return {Hello{},
          Open{1'700'000'000, 30, 15, true, false, 60, 9, 4},
          Outline{7,
                  {{"a", Phases::b}, {"b"}},
                  {1, 2},
                  2,
                  Matrix(2, 1, 0.5),
                  sums,
                  {Matrix(2, 4, 1), 2, 3},
                  true},
          PriceSignal{Matrix(2, 30, 0.1), Series(30, 0.2), 1.6, true, Modes::revise, 0.1, 1, 4},
          sums,
          AskLeastCost{Matrix(2, 30, -0.1)},
          LeastCost{1, 2},
          Keep{},
          AskAlone{},
          AloneOutcome{Matrix(2, 30, 2), 1, 2, 3},
          Final{7, Status::feasible, 0.01},
          Done{},
          Unable{Unable::Reason::impossible},
          OpenDispatch{1'700'000'000, 30, 15, true, true, 60, 1'700'000'100, 2},
          Wishes{3, {{{"a"}}, {{0, true, 4, Series(30, 2), Series(30, 3500)}}, Matrix(1, 30, 9)}},
          Outlook{true,
                  {Matrix(1, 1, 2), Matrix(1, 1, 3)},
                  {{PriceStates()}, {{Series(16), {PriceStates()}, 7}}}},
          Position{Series(30, -1)},
          Curves{{{{-1, 5}, {0.3, -2}}}, {1}, {2}, 1},
          Close{}};
}

TEST(Wire, LaysOutAFrameAsDocumented) {
  // 1.0 is 3FF0 0000 0000 0000, and -2.0 is C000 0000 0000 0000.
  const Encoded encoded = encode({{0x0102, 3, 4, 2}, LeastCost{1, -2}});
  const std::string expected = "SFLK\1\0\6\0"s + "\2\1\0\0\0\0\0\0"s + "\3\0\0\0\4\0\0\0\2\0\0\0"s +
                               "\0\0\0\0\1\0\0\0"s + "\0\0\0\0\0\0\xF0\x3F\0\0\0\0\0\0\0\xC0"s;
  EXPECT_EQ(cut_into_frames(encoded, 1024), std::vector{expected});
}

TEST(Wire, JoinsEachKindFromShuffledAndRepeatedFrames) {
  std::mt19937 random(1);
  ASSERT_EQ(one_of_each_kind().size(), std::variant_size_v<Body>);
  for (const Body& body : one_of_each_kind()) {
    const Encoded sent = encode({{1, 2, 3, 1}, body});
    std::vector<std::string> frames = cut_into_frames(sent, kLeastFrameBytes);
    std::shuffle(frames.begin(), frames.end(), random);
    Assembler assembler;
    const auto add = [&](const std::string& frame) {
      EXPECT_LE(frame.size(), kLeastFrameBytes);
      return assembler.add(parse_frame(frame), largest_body(2, 30));
    };
    for (int at = 0; at < 2 * (count(frames) - 1); ++at) EXPECT_FALSE(add(frames[at / 2]));
    const Encoded received = encode(add(frames.back()).value_or(Message{}));
    EXPECT_EQ(received.place, sent.place);
    EXPECT_EQ(received.kind, sent.kind);
    EXPECT_EQ(received.body, sent.body);
  }
}

TEST(Wire, RefusesEveryBodyThatIsShortOrLong) {
  for (const Body& body : one_of_each_kind()) {
    Encoded encoded = encode({{}, body});
    const std::string whole = encoded.body;
    for (std::size_t size = 0; size <= whole.size() + 1; ++size) {
      if (size == whole.size()) continue;
      encoded.body = (whole + '\0').substr(0, size);
      EXPECT_THROW(decode(encoded), Refusal);
    }
  }
}

TEST(Wire, RefusesNumbersThatAreNotFiniteOrVast) {
  for (const double value : {std::nan(""), kNoLimit, -kNoLimit, 1e31}) {
    EXPECT_THROW(decode(encode({{}, AskLeastCost{Matrix(1, 1, value)}})), Refusal);
  }
}

TEST(Wire, BelievesNoSizeBeforeItsBytes) {
  EXPECT_THROW(decode({{}, kKind<AskLeastCost>, "\xFF\xFF\xFF\x7F\xFF\xFF\xFF\x7F"}), Refusal);
  EXPECT_THROW(Assembler().add({.parts = 1U << 30}, 4096), Refusal);
}

TEST(Wire, PassesTheFuzzerOnMutatedFrames) {
  std::mt19937 random(2);
  for (const Body& body : one_of_each_kind()) {
    std::string seed;
    for (const std::string& frame : cut_into_frames(encode({{}, body}), 400)) seed += frame;
    for (int trial = 0; trial < 1000; ++trial) {
      std::vector<std::uint8_t> bytes(seed.begin(), seed.end());
      for (int change = 0; change <= trial % 3; ++change) {
        bytes[random() % (trial % 2 == 0 ? std::min<std::size_t>(bytes.size(), 80)
                                         : bytes.size())] = static_cast<std::uint8_t>(random());
      }
      EXPECT_EQ(LLVMFuzzerTestOneInput(bytes.data(), bytes.size()), 0);
    }
  }
}

TEST(Subjects, ANameCannotReachAnotherSubject) {
  EXPECT_TRUE(is_host_name("North-street_7"));
  for (const char* name : {"", "*", ">", "a.b", "a b", "a\r\nPUB"})
    EXPECT_FALSE(is_host_name(name));
}

// These only read a URL. Nothing is connected to.
TEST(Endpoint, AllowsPlainTextOnlyOnLoopback) {
  EXPECT_EQ(make_endpoint("nats://127.0.0.1:5000", {}).address.text(), "127.0.0.1:5000");
  EXPECT_EQ(make_endpoint("[::1]:5000/", {}).address.text(), "[::1]:5000");
  EXPECT_THROW(make_endpoint("nats://127.0.0.1.invalid:5000", {}), InputError);
  EXPECT_FALSE(make_endpoint("nats://server.invalid:5000", {.allow_plaintext = true}).tls);
  EXPECT_TRUE(make_endpoint("tls://server.invalid:5000", {}).tls);
}

TEST(Endpoint, RefusesWhatIsNotOneAddress) {
  for (const char* url : {"", "http://localhost:1", "localhost:", "localhost:0", "[::1", "[::1]5",
                          "localhost:1,localhost:2", "me:secret@localhost:1"}) {
    EXPECT_THROW(make_endpoint(url, {}), InputError) << url;
  }
}

}  // namespace
}  // namespace sunflock::internal::wire
