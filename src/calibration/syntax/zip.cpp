#include "src/calibration/syntax/zip.hpp"

#include <zlib.h>

#include <algorithm>
#include <new>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/room.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

// The offsets below are those of PKWARE's APPNOTE.TXT, section 4.3.
constexpr std::string_view kMemberMark = "PK\3\4", kEntryMark = "PK\1\2", kEndMark = "PK\5\6",
                           kEnd64Mark = "PK\6\6", kLocator64Mark = "PK\6\7";
constexpr std::size_t kMemberBytes = 30, kEntryBytes = 46, kEndBytes = 22, kLocator64Bytes = 20;
constexpr std::size_t kLongestComment = 65535;
constexpr std::uint64_t kSeeZip64 = 0xFFFFFFFF;
constexpr unsigned kStored = 0, kDeflated = 8;

[[noreturn]] void refuse_damaged(const std::string& file) {
  refuse(file, "this NumPy or zip archive is damaged or cut short",
         "Copy it again in binary mode, or save the arrays again, with numpy.savez or as JSON by .tolist()");
}

/// Bytes that refuse to be read past their end.
struct Record {
  std::string_view bytes;
  const std::string& file;

  Record from(std::uint64_t at, std::string_view mark = {}) const {
    if (at > bytes.size() || !starts_with(bytes.substr(at), mark)) refuse_damaged(file);
    return {bytes.substr(at), file};
  }
  std::string_view part(std::uint64_t at, std::uint64_t count) const {
    if (count > from(at).bytes.size()) refuse_damaged(file);
    return bytes.substr(at, count);
  }
  std::uint64_t number(std::uint64_t at, std::uint64_t count) const { return unsigned_from(part(at, count)); }
};

struct Directory {
  std::uint64_t entries;
  std::uint64_t start;
};

Directory find_directory(const Record& archive) {
  const std::size_t size = archive.bytes.size(), tail = size - std::min(size, kEndBytes + kLongestComment);
  const std::size_t found =
      archive.bytes.substr(tail).rfind(kEndMark, size - tail - std::min(size, kEndBytes));
  if (found == std::string_view::npos) refuse_damaged(archive.file);
  const std::size_t end = tail + found;
  if (end >= kLocator64Bytes && archive.part(end - kLocator64Bytes, 4) == kLocator64Mark) {
    const Record end64 = archive.from(archive.number(end - kLocator64Bytes + 8, 8), kEnd64Mark);
    return {end64.number(32, 8), end64.number(48, 8)};
  }
  return {archive.number(end + 10, 2), archive.number(end + 16, 4)};
}

/// Each figure that is marked as too large stands, in this order, in the extra field number 1.
void widen(const Record& extras, std::initializer_list<std::uint64_t*> figures) {
  std::size_t at = 0;
  bool found = false;
  for (std::uint64_t* figure : figures) {
    if (*figure != kSeeZip64) continue;
    while (!found) {
      found = extras.number(at, 2) == 1;
      at += 4 + (found ? 0 : extras.number(at + 2, 2));
    }
    *figure = extras.number(at, 8);
    at += 8;
  }
}

/// False if the data does not give that many bytes.
bool inflate_into(std::string_view packed, std::string& room) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(room.data());
  stream.avail_out = static_cast<uInt>(room.size());
  inflate(&stream, Z_SYNC_FLUSH);
  inflateEnd(&stream);
  return stream.avail_out == 0;
}

}  // namespace

bool is_zip(std::string_view bytes) {
  return starts_with(bytes, kMemberMark) || starts_with(bytes, kEndMark);
}

std::vector<ZipMember> list_zip(std::string_view bytes, const std::string& file) {
  const Record archive{bytes, file};
  const Directory directory = find_directory(archive);
  if (directory.entries > kMaxArrays) {
    refuse(file, "the archive has more than the limit of " + std::to_string(kMaxArrays) + " members",
           "Save the calibration's arrays in a file of their own");
  }
  std::vector<ZipMember> members;
  std::uint64_t at = directory.start, unpacked = 0, packed = 0;
  while (members.size() < directory.entries) {
    const Record entry = archive.from(at, kEntryMark);
    const std::uint64_t name_bytes = entry.number(28, 2), extra_bytes = entry.number(30, 2);
    std::uint64_t size = entry.number(24, 4), packed_size = entry.number(20, 4), start = entry.number(42, 4);
    widen({entry.part(kEntryBytes + name_bytes, extra_bytes), file}, {&size, &packed_size, &start});
    if (size > kMaxFileBytes - unpacked) refuse_too_large(file);
    unpacked += size;
    const Record member = archive.from(start, kMemberMark);
    members.push_back({std::string(entry.part(kEntryBytes, name_bytes)),
                       member.part(kMemberBytes + member.number(26, 2) + member.number(28, 2), packed_size),
                       static_cast<std::size_t>(size), static_cast<std::uint32_t>(entry.number(16, 4)),
                       static_cast<unsigned>(entry.number(10, 2)), (entry.number(8, 2) & 1) != 0});
    // Members that share their data would multiply the work.
    packed += packed_size;
    if (packed > bytes.size()) refuse_damaged(file);
    at += kEntryBytes + name_bytes + extra_bytes + entry.number(32, 2);
  }
  return members;
}

std::string_view unpack(const ZipMember& member, std::size_t count, std::string& room,
                        const std::string& file) {
  if (member.encrypted || (member.method != kStored && member.method != kDeflated)) {
    refuse(file, excerpt(member.name) + " is encrypted, or compressed in a way that NumPy does not use",
           "Unpack the archive and give the folder");
  }
  count = std::min(count, member.size);
  std::string_view bytes = member.packed.substr(0, count);
  if (member.method == kDeflated) {
    reserve_room(room, count);
    room.resize(count);
    if (!inflate_into(member.packed, room)) refuse_damaged(file);
    bytes = room;
  }
  if (bytes.size() != count) refuse_damaged(file);
  if (count == member.size &&
      crc32(0, reinterpret_cast<const Bytef*>(bytes.data()), static_cast<uInt>(count)) != member.checksum)
    refuse_damaged(file);
  return bytes;
}

}  // namespace resstac::calibration
