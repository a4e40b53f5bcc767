#pragma once

#include <functional>

#include "apps/kv/records.h"

namespace fnf::kv {

// The first byte of a key's record.
enum class ValueType : char { string = 's', hash = 'h' };

struct Hash {
  std::uint64_t id = 0;  // The prefix of its fields' records includes this.
  std::uint64_t size = 0;
};

// One request's view of the keys: those of one bucket or, in total order, those of the whole
// cluster.
class Database {
 public:
  Database(State& state, const Request& request)
      : records_(state),
        opening_(records_.header),
        reply_bytes_max_(request.reply_bytes_max),
        app_version_(request.app_version) {}

  [[nodiscard]] std::uint32_t app_version() const { return app_version_; }
  [[nodiscard]] Records& records() { return records_; }
  // Ends the request.
  void finish(std::uint32_t app_version);

  std::optional<ValueType> type_of(std::string_view key);
  // Returns whether the key existed.
  bool erase(std::string_view key);
  void flush();

  // Keys are stored in order of a 32-bit hash, their position, so that a short cursor can say where
  // a scan continues.
  using KeyVisitor = std::function<bool(std::uint32_t position, std::string_view key, ValueType)>;
  void scan(std::uint32_t first, const KeyVisitor& visit);

  // These two throw reply::Refusal if the key holds the other type.
  std::optional<std::string> find_string(std::string_view key);
  std::optional<Hash> find_hash(std::string_view key);
  // Returns nothing, instead of throwing, if the key holds a hash.
  std::optional<std::string> find_if_string(std::string_view key);

  // Replaces a value of any type. If the database holds no hashes, this needs no read.
  void set_string(std::string_view key, std::string_view value);

  // Makes an empty hash, which exists only once it is saved.
  Hash make_hash();
  // Call this after any change to the hash's fields. An empty hash is deleted.
  void save_hash(std::string_view key, const Hash& hash);
  std::optional<std::string> get_field(const Hash& hash, std::string_view field);
  void put_field(const Hash& hash, std::string_view field, std::string_view value);
  void erase_field(const Hash& hash, std::string_view field);
  // Visits the fields in order, from `first` on.
  void scan_fields(const Hash& hash, std::string_view first, const State::Visitor& visit);

  // The common prefix of all records that FLUSHDB discards.
  [[nodiscard]] std::string prefix() const;

  // Whether a string of this size would fit in a reply, and so could be read again.
  [[nodiscard]] bool can_reply_with(std::size_t bytes) const;
  // Appends to an array or a map. Throws, and so undoes the request, once that is too large.
  void extend_reply(std::string& list, std::string_view item) const;

 private:
  [[nodiscard]] std::string field_key(const Hash& hash, std::string_view field) const;
  // The result is valid until the next call.
  std::string_view record_key(std::string_view key);
  std::optional<std::string> find(std::string_view key, ValueType type);
  void write(std::string_view key, ValueType type, std::string_view contents);
  // Hands the records that `record` refers to, such as a hash's fields, to garbage collection.
  void discard(std::string_view record);

  Records records_;
  const Header opening_;
  const std::size_t reply_bytes_max_;
  const std::uint32_t app_version_;
  std::string key_;
};

}  // namespace fnf::kv
