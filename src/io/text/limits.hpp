// The stated limits on input, listed in docs/case-format.md. Past one, reading stops at once.
#pragma once

#include <cstdint>

namespace sunflock::internal::limits {

inline constexpr std::int64_t kFileBytes = std::int64_t{2} << 30;
inline constexpr std::int64_t kCaseFileBytes = std::int64_t{16} << 20;
inline constexpr int kFilesInFolder = 20'000;
inline constexpr std::int64_t kUnpackedBaseBytes = std::int64_t{64} << 20;
inline constexpr std::int64_t kUnpackedRatio = 200;  // Times an archive's size, on top of the base.
inline constexpr int kArchiveDepth = 4;
inline constexpr int kXmlDepth = 64;
inline constexpr int kXmlElements = 4'000'000;
inline constexpr int kIncludeDepth = 32;
inline constexpr int kTableRows = 100'000'000;
inline constexpr int kHomes = 4'000'000;
inline constexpr int kTableColumns = kHomes + 16;
inline constexpr int kBuses = 2'000'000;
inline constexpr std::int64_t kFeederFileBytes = std::int64_t{512} << 20;  // With all it includes.
inline constexpr int kFeederFiles = 200'000;
inline constexpr int kFeederArrayValues = 64'000'000;
inline constexpr int kLoadShapeValues = 100'000'000;
inline constexpr int kSlots = 2016;  // A week of five-minute slots.
inline constexpr int kHistoryDays = 10'000;
inline constexpr std::int64_t kSeriesValues = 400'000'000;  // Homes times slots.

}  // namespace sunflock::internal::limits
