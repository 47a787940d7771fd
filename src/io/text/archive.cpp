// The only file that includes libarchive and zlib.
#include "io/text/archive.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <memory>

#include "io/text/workbook.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::int64_t kKeptUncounted = 32 << 20;  // More is counted before any of it is kept.
using UnpackBuffer = std::array<char, 65536>;

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

bool is_tar(std::string_view bytes) {
  return bytes.size() >= 512 && bytes.substr(257, 5) == "ustar" && bytes[99] == '\0';
}

[[noreturn]] void refuse_damaged(const Member& packed, const char* reason) {
  throw InputError(fmt::format("{}: it cannot be unpacked, and may be damaged or cut short: {}",
                               packed.name, reason ? reason : "it ends too soon"));
}

// Takes what comes out of one packed file.
struct Unpacked {
  const Member& packed;
  std::int64_t most_bytes = 0;
  std::int64_t most_kept = 0;
  std::int64_t bytes = 0;
  std::vector<Member> files;

  void add(const char* data, std::int64_t size) {
    bytes += size;
    if (bytes > most_bytes) {
      throw InputError(fmt::format(
          "{}: it unpacks to more than the limit, which is {} MiB plus {} times its own size, and "
          "no more than a file may hold; unpack it first",
          packed.name, limits::kUnpackedBaseBytes >> 20, limits::kUnpackedRatio));
    }
    if (bytes <= most_kept) files.back().bytes.append(data, size);
  }
};

// By zlib itself, since libarchive does not compare gzip's checksum.
void read_gzip(Unpacked& out) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(out.packed.bytes.data()));
  stream.avail_in = static_cast<uInt>(out.packed.bytes.size());
  out.files.push_back({out.packed.name});
  for (UnpackBuffer buffer;;) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_damaged(out.packed, stream.msg);
    out.add(buffer.data(), std::ssize(buffer) - stream.avail_out);
    if (status == Z_OK) continue;
    if (!is_gzip({reinterpret_cast<const char*>(stream.next_in), stream.avail_in})) return;
    inflateReset(&stream);  // Files that were joined.
  }
}

// libarchive gives names in the thread's encoding, which in a command is ASCII.
class NamesInUtf8 {
 public:
  NamesInUtf8() {
    static const auto kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    earlier_ = uselocale(kUtf8);
  }
  NamesInUtf8(const NamesInUtf8&) = delete;
  NamesInUtf8& operator=(const NamesInUtf8&) = delete;
  ~NamesInUtf8() { uselocale(earlier_); }

 private:
  locale_t earlier_;
};

std::string entry_name(archive_entry* entry) {
  const char* stored = archive_entry_pathname(entry);
  std::string name = stored ? stored : "unnamed";
  const bool is_utf8 = is_valid_utf8(name);
  for (char& letter : name) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < ' ' || (code >= 0x80 && !is_utf8)) letter = '?';
  }
  return name.substr(name.starts_with("./") ? 2 : 0);
}

void read_zip_or_tar(Unpacked& out) {
  const NamesInUtf8 names;
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  if (!reader) throw std::bad_alloc();
  const auto check = [&](std::int64_t status, int least) {
    if (status < least) refuse_damaged(out.packed, archive_error_string(reader.get()));
    return status;
  };
  const std::string& bytes = out.packed.bytes;
  // Only a zip's directory, which is at its end, shows that no file has been cut off.
  (is_tar(bytes) ? archive_read_support_format_tar
                 : archive_read_support_format_zip_seekable)(reader.get());
  check(archive_read_open_memory(reader.get(), bytes.data(), bytes.size()), ARCHIVE_OK);
  UnpackBuffer buffer;
  for (archive_entry* entry = nullptr;
       check(archive_read_next_header(reader.get(), &entry), ARCHIVE_WARN) != ARCHIVE_EOF;) {
    if (archive_entry_is_encrypted(entry) != 0)
      throw InputError(fmt::format("{}: it needs a password: unpack it first", out.packed.name));
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    out.files.push_back({out.packed.name + '/' + entry_name(entry)});
    if (out.files.size() > limits::kFilesInFolder) return;
    while (const std::int64_t size =
               check(archive_read_data(reader.get(), buffer.data(), buffer.size()), 0))
      out.add(buffer.data(), size);
  }
}

bool is_hidden_member(std::string_view inner_path) {
  const std::string_view name = inner_path.substr(inner_path.rfind('/') + 1);
  return name.starts_with('.') || name.starts_with("~$") || inner_path.starts_with("/__MACOSX/");
}

class Unpacker {
 public:
  explicit Unpacker(std::int64_t most_bytes) : bytes_left_(most_bytes) {}

  void add(Member member, int depth) {
    if (!is_packed(member.bytes)) return members.push_back(std::move(member));
    if (depth == limits::kArchiveDepth) {
      throw InputError(fmt::format("{}: archives are nested beyond the limit of {}", member.name,
                                   limits::kArchiveDepth));
    }
    std::vector<Member> files = open(member);
    member.bytes = std::string();
    if (is_workbook(member.name, files)) files = read_sheets(member.name, files, bytes_left_);
    for (Member& file : files) {
      if (!is_hidden_member(std::string_view(file.name).substr(member.name.size())))
        add(std::move(file), depth + 1);
    }
  }

  std::vector<Member> members;

 private:
  std::vector<Member> open(const Member& packed) {
    const auto read = is_gzip(packed.bytes) ? read_gzip : read_zip_or_tar;
    Unpacked out{packed, bytes_left_, kKeptUncounted};
    read(out);
    files_seen_ += out.files.size();
    if (files_seen_ > limits::kFilesInFolder) {
      throw InputError(fmt::format("{}: the archive holds more than the limit of {} files",
                                   packed.name, limits::kFilesInFolder));
    }
    bytes_left_ -= out.bytes;
    if (out.bytes <= kKeptUncounted) return std::move(out.files);
    out.files.clear();
    Unpacked whole{packed, out.bytes, out.bytes};
    read(whole);
    return std::move(whole.files);
  }

  std::int64_t bytes_left_;
  std::size_t files_seen_ = 0;
};

}  // namespace

bool is_packed(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06") || is_gzip(bytes) ||
         is_tar(bytes);
}

std::vector<Member> unpack(Member packed, std::int64_t max_bytes) {
  const std::string name = packed.name;
  Unpacker unpacker(std::min(
      max_bytes, limits::kUnpackedBaseBytes + limits::kUnpackedRatio * std::ssize(packed.bytes)));
  unpacker.add(std::move(packed), 0);
  if (unpacker.members.empty()) throw InputError(fmt::format("{}: there is nothing in it", name));
  return std::move(unpacker.members);
}

}  // namespace sunflock::internal
