#include "apps/kv/garbage.h"

#include "apps/kv/packing.h"

namespace fnf::kv::garbage {
namespace {

constexpr std::size_t kSweptBytesMax = std::size_t{16} << 20U;

// An entry keeps its place, or each sweep would wade through what the earlier ones erased.
std::string make_entry(std::string_view prefix, std::string_view next) {
  std::string entry;
  append_item(entry, prefix);
  append_item(entry, next);
  return entry;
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

}  // namespace fnf::kv::garbage
