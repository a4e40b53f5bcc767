#include "apps/kv/watches.h"

#include "apps/kv/packing.h"

namespace fnf::kv::watches {
namespace {

// Each WATCH takes a numbered ticket, whose record holds the watched key. A watched key has a
// record too. It holds the key of its first ticket, which serves as the mark, then the key of its
// latest ticket, and then the generation if the watched key exists.
constexpr std::size_t kTicketKeyBytes = 1 + sizeof(std::uint64_t);

std::string generation_of(const Records& records) {
  std::string bytes;
  append_number(bytes, records.header.generation);
  return bytes;
}

// Returns nothing if FLUSHDB has deleted the key since it was watched.
std::optional<std::string> mark_in(const Records& records, std::string_view record) {
  const std::string_view generation = record.substr(2 * kTicketKeyBytes);
  if (!generation.empty() && generation != generation_of(records)) return std::nullopt;
  return std::string(record.substr(0, kTicketKeyBytes));
}

// Returns the mark that the key had.
std::optional<std::string> remove(Records& records, std::string_view key) {
  if (records.header.watches == 0) return std::nullopt;
  const std::string watch_key = make_key(Space::watch, key);
  const std::optional<std::string> record = records.get(watch_key);
  if (!record) return std::nullopt;
  records.erase(watch_key);
  records.erase(record->substr(kTicketKeyBytes, kTicketKeyBytes));
  --records.header.watches;
  return mark_in(records, *record);
}

}  // namespace

std::string add(Records& records, std::string_view key, bool exists) {
  const std::uint64_t ticket = records.header.tickets++;
  const std::string ticket_key = make_key(Space::ticket, ticket);
  std::string mark = remove(records, key).value_or(ticket_key);
  if (ticket >= kLifetime) {
    if (const auto expired = records.get(make_key(Space::ticket, ticket - kLifetime)))
      remove(records, *expired);
  }
  records.put(make_key(Space::watch, key),
              mark + ticket_key + (exists ? generation_of(records) : ""));
  records.put(ticket_key, key);
  ++records.header.watches;
  return mark;
}

bool holds(Records& records, std::string_view key, std::string_view mark) {
  const std::optional<std::string> record = records.get(make_key(Space::watch, key));
  return record && mark_in(records, *record) == mark;
}

void touch(Records& records, std::string_view key) { remove(records, key); }

}  // namespace fnf::kv::watches
