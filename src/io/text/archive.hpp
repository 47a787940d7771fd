// What people download: zip archives, gzipped files and Excel workbooks, perhaps one in another.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

bool is_packed(std::string_view bytes);

// The files and sheets in it at any depth, without hidden ones. Past the limits on size, number and
// nesting it throws InputError, before it has kept much in memory.
std::vector<Member> unpack(Member packed, std::int64_t max_bytes);

}  // namespace sunflock::internal
