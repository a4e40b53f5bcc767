#include "apps/kv/garbage.h"

#include <algorithm>

#include "apps/kv/packing.h"

namespace fnf::kv::garbage {
namespace {

constexpr std::size_t kSweptBytesMax = std::size_t{16} << 20U;

// An entry records where the last sweep stopped. Otherwise each sweep would have to skip the
// records that the earlier ones erased.
std::string make_entry(std::string_view prefix, std::string_view next) {
  std::string entry;
  append_item(entry, prefix);
  append_item(entry, next);
  return entry;
}

// Erasing a range costs the same at any size, but many erased ranges slow a replica's reads. So a
// prefix with few records is erased one record at a time, for as long as the request's budget
// lasts. These numbers decide which writes a request makes, so changing one needs a new version of
// the application.
constexpr std::size_t kFewBytesMax = std::size_t{256} << 10U;
constexpr std::size_t kCostPerRecord = 256;

// Adds what it has read to `spent`.
void erase_all(Records& records, std::string_view prefix, std::string_view first,
               std::size_t& spent) {
  const std::size_t limit = std::min(spent + kFewBytesMax, kSweptBytesMax);
  std::vector<std::string> keys;
  if (spent < limit) {
    records.scan(prefix, first, [&](std::string_view key, std::string_view value) {
      spent += kCostPerRecord + key.size() + value.size();
      keys.push_back(std::string(prefix).append(key));
      return spent < limit;
    });
  }
  if (spent >= limit) return records.erase_prefix(prefix);
  for (const std::string& key : keys) records.erase(key);
}

}  // namespace

void add(Records& records, std::string_view prefix) {
  records.put(make_key(Space::garbage, records.header.garbage_end++), make_entry(prefix, {}));
}

void sweep(Records& records, std::size_t count) {
  Header& header = records.header;
  std::size_t bytes = 0;
  for (; count > 0 && header.garbage_begin < header.garbage_end; ++header.garbage_begin) {
    const std::string entry_key = make_key(Space::garbage, header.garbage_begin);
    const std::string entry = records.get(entry_key).value();
    std::vector<std::string_view> fields;
    split_items(entry, fields);
    const std::string_view prefix = fields.at(0);

    std::vector<std::string> doomed;
    std::optional<std::string> next;
    records.scan(prefix, fields.at(1), [&](std::string_view key, std::string_view value) {
      if (doomed.size() == count || bytes > kSweptBytesMax) {
        next = key;
        return false;
      }
      bytes += key.size() + value.size();
      doomed.push_back(std::string(prefix).append(key));
      return true;
    });
    for (const std::string& key : doomed) records.erase(key);
    if (next) return records.put(entry_key, make_entry(prefix, *next));
    records.erase(entry_key);
    count -= std::max<std::size_t>(doomed.size(), 1);
  }
}

void collect(Records& records, std::size_t prefixes) {
  Header& header = records.header;
  std::size_t spent = 0;
  for (; prefixes > 0 && header.garbage_begin < header.garbage_end; --prefixes) {
    const std::string entry_key = make_key(Space::garbage, header.garbage_begin++);
    const std::string entry = records.get(entry_key).value();
    std::vector<std::string_view> fields;
    split_items(entry, fields);
    erase_all(records, fields.at(0), fields.at(1), spent);
    records.erase(entry_key);
  }
}

}  // namespace fnf::kv::garbage
