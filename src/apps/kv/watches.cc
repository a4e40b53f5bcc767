#include "apps/kv/watches.h"

#include "apps/kv/packing.h"

namespace fnf::kv::watches {
namespace {

// A watch's record is the key of its first ticket, which is its mark, and then that of its latest.
// A ticket's record is the watched key.
constexpr std::size_t kTicketKeyBytes = 1 + sizeof(std::uint64_t);

// Returns the mark that the key had.
std::optional<std::string> remove(Records& records, std::string_view key) {
  if (records.header.watches == 0) return std::nullopt;
  const std::string watch_key = make_key(Space::watch, key);
  const std::optional<std::string> record = records.get(watch_key);
  if (!record) return std::nullopt;
  records.erase(watch_key);
  records.erase(record->substr(kTicketKeyBytes));
  --records.header.watches;
  return record->substr(0, kTicketKeyBytes);
}

}  // namespace

std::string add(Records& records, std::string_view key) {
  const std::uint64_t ticket = records.header.tickets++;
  const std::string ticket_key = make_key(Space::ticket, ticket);
  std::string mark = remove(records, key).value_or(ticket_key);
  if (ticket >= kLifetime) {
    if (const auto expired = records.get(make_key(Space::ticket, ticket - kLifetime)))
      remove(records, *expired);
  }
  records.put(make_key(Space::watch, key), mark + ticket_key);
  records.put(ticket_key, key);
  ++records.header.watches;
  return mark;
}

bool holds(Records& records, std::string_view key, std::string_view mark) {
  const std::optional<std::string> record = records.get(make_key(Space::watch, key));
  return record && record->substr(0, kTicketKeyBytes) == mark;
}

void touch(Records& records, std::string_view key) { remove(records, key); }

void touch_if(Records& records, const std::function<bool(std::string_view key)>& condition) {
  if (records.header.watches == 0) return;
  std::vector<std::string> touched;
  records.scan(make_key(Space::watch), {}, [&](std::string_view key, std::string_view /*record*/) {
    if (condition(key)) touched.emplace_back(key);
    return true;
  });
  for (const std::string& key : touched) remove(records, key);
}

}  // namespace fnf::kv::watches
