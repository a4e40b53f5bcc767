#include "apps/kv/bookmarks.h"

#include <array>

#include "apps/kv/packing.h"

namespace fnf::kv::bookmarks {
namespace {

// Bookmarks are kept in two ring buffers. The one for long names is small, to limit the bytes
// stored. A cursor's lowest bit selects the ring. These numbers affect replies and writes, so
// changing one needs a new version of the application.
constexpr std::array<std::uint64_t, 2> kRingSizes{16384, 64};
constexpr std::size_t kShortNameBytesMax = 1024;

// This record counts the ring's bookmarks.
std::string ring_key(const Database& database, std::uint64_t ring) {
  std::string key = database.prefix() + 'b';
  append_number(key, ring);
  return key;
}

std::string bookmark_key(const Database& database, std::uint64_t cursor) {
  const std::uint64_t ring = cursor % 2;
  std::string key = ring_key(database, ring);
  append_number(key, cursor / 2 % kRingSizes.at(ring));
  return key;
}

std::string bookmark_head(const Hash& hash, std::uint64_t cursor) {
  std::string head;
  append_number(head, cursor);
  append_number(head, hash.id);
  return head;
}

}  // namespace

std::uint64_t add(Database& database, const Hash& hash, std::string_view first) {
  Records& records = database.records();
  const std::uint64_t ring = first.size() > kShortNameBytesMax ? 1 : 0;
  const std::string before = records.get(ring_key(database, ring)).value_or("");
  std::string_view rest = before;
  const std::uint64_t count = take_number(rest).value_or(0) + 1;
  std::string after;
  append_number(after, count);
  records.put(ring_key(database, ring), after);

  const std::uint64_t cursor = 2 * count + ring;
  records.put(bookmark_key(database, cursor), bookmark_head(hash, cursor).append(first));
  return cursor;
}

std::string find(Database& database, const Hash& hash, std::uint64_t cursor) {
  if (cursor == 0) return {};
  const std::optional<std::string> record = database.records().get(bookmark_key(database, cursor));
  const std::string head = bookmark_head(hash, cursor);
  return record && record->starts_with(head) ? record->substr(head.size()) : std::string();
}

}  // namespace fnf::kv::bookmarks
