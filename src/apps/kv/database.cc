#include "apps/kv/database.h"

#include "apps/kv/garbage.h"
#include "apps/kv/reply.h"
#include "apps/kv/watches.h"

namespace fnf::kv {
namespace {

// These bytes follow a generation's prefix. The bookmarks of HSCAN use 'b'.
constexpr char kKeys = 'k';
constexpr char kFields = 'f';

constexpr std::size_t kSweptAtOnce = 4096;
constexpr std::size_t kSweptPerWrite = 8;
constexpr std::size_t kReplyFramingBytesMax = 32;

// This is 32-bit FNV-1a. Stored keys are ordered by it, so it can never change.
std::uint32_t position_of(std::string_view key) {
  std::uint32_t hash = 0x811c9dc5;
  for (const char byte : key) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x01000193;
  return hash;
}

ValueType type_in(std::string_view record) { return static_cast<ValueType>(record.front()); }

Hash read_hash(std::string_view contents) {
  return {take_number(contents).value(), take_number(contents).value()};
}

}  // namespace

void Database::finish(std::uint32_t app_version) {
  const std::uint64_t discarded = records_.header.garbage_end - opening_.garbage_end;
  records_.lift_limits();
  if (app_version >= 2) {
    // Version 1 may have left some garbage behind.
    garbage::collect(records_, discarded + kSweptAtOnce);
  } else {
    garbage::sweep(records_,
                   (discarded > 0 ? kSweptAtOnce : 0) + kSweptPerWrite * records_.writes());
  }
  records_.save_header();
}

std::string Database::prefix() const {
  std::string prefix = make_key(Space::data);
  append_number(prefix, records_.header.generation);
  return prefix;
}

std::string_view Database::record_key(std::string_view key) {
  key_ = prefix();
  key_ += kKeys;
  append_fixed(key_, position_of(key));
  key_ += key;
  return key_;
}

std::string Database::field_key(const Hash& hash, std::string_view field) const {
  std::string key = prefix() + kFields;
  append_number(key, hash.id);
  key += field;
  return key;
}

std::optional<ValueType> Database::type_of(std::string_view key) {
  const std::optional<std::string> record = records_.get(record_key(key));
  return record ? std::optional(type_in(*record)) : std::nullopt;
}

void Database::discard(std::string_view record) {
  if (type_in(record) != ValueType::hash) return;
  garbage::add(records_, field_key(read_hash(record.substr(1)), {}));
  --records_.header.hashes;
}

bool Database::erase(std::string_view key) {
  const std::optional<std::string> record = records_.get(record_key(key));
  if (!record) return false;
  discard(*record);
  records_.erase(record_key(key));
  watches::touch(records_, key);
  return true;
}

void Database::flush() {
  garbage::add(records_, prefix());
  ++records_.header.generation;
  records_.header.hashes = 0;
}

void Database::scan(std::uint32_t first, const KeyVisitor& visit) {
  std::string start;
  append_fixed(start, first);
  records_.scan(prefix() + kKeys, start, [&](std::string_view key, std::string_view record) {
    std::uint32_t position = 0;
    for (const char byte : key.substr(0, sizeof(position)))
      position = position << 8U | static_cast<unsigned char>(byte);
    return visit(position, key.substr(sizeof(position)), type_in(record));
  });
}

std::optional<std::string> Database::find(std::string_view key, ValueType type) {
  std::optional<std::string> record = records_.get(record_key(key));
  if (record && type_in(*record) != type)
    throw reply::Refusal("WRONGTYPE Operation against a key holding the wrong kind of value");
  if (record) record->erase(0, 1);
  return record;
}

std::optional<std::string> Database::find_string(std::string_view key) {
  return find(key, ValueType::string);
}

std::optional<std::string> Database::find_if_string(std::string_view key) {
  const std::optional<std::string> record = records_.get(record_key(key));
  if (!record || type_in(*record) != ValueType::string) return std::nullopt;
  return record->substr(1);
}

std::optional<Hash> Database::find_hash(std::string_view key) {
  const std::optional<std::string> contents = find(key, ValueType::hash);
  return contents ? std::optional(read_hash(*contents)) : std::nullopt;
}

void Database::write(std::string_view key, ValueType type, std::string_view contents) {
  records_.put(record_key(key), std::string(1, static_cast<char>(type)).append(contents));
  watches::touch(records_, key);
}

void Database::set_string(std::string_view key, std::string_view value) {
  if (records_.header.hashes > 0) {
    if (const std::optional<std::string> record = records_.get(record_key(key))) discard(*record);
  }
  write(key, ValueType::string, value);
}

Hash Database::make_hash() {
  ++records_.header.hashes;
  return {records_.header.hashes_made++, 0};
}

void Database::save_hash(std::string_view key, const Hash& hash) {
  if (hash.size == 0) {
    erase(key);
    return;
  }
  std::string contents;
  append_number(contents, hash.id);
  append_number(contents, hash.size);
  write(key, ValueType::hash, contents);
}

std::optional<std::string> Database::get_field(const Hash& hash, std::string_view field) {
  return records_.get(field_key(hash, field));
}

void Database::put_field(const Hash& hash, std::string_view field, std::string_view value) {
  records_.put(field_key(hash, field), value);
}

void Database::erase_field(const Hash& hash, std::string_view field) {
  records_.erase(field_key(hash, field));
}

void Database::scan_fields(const Hash& hash, std::string_view first, const State::Visitor& visit) {
  records_.scan(field_key(hash, {}), first, visit);
}

bool Database::can_reply_with(std::size_t bytes) const {
  return bytes + kReplyFramingBytesMax <= reply_bytes_max_;
}

void Database::extend_reply(std::string& list, std::string_view item) const {
  append_item(list, item);
  if (list.size() <= reply_bytes_max_) return;
  throw std::length_error("the reply is larger than the cluster's reply_bytes_max, " +
                          std::to_string(reply_bytes_max_));
}

}  // namespace fnf::kv
