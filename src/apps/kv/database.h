#pragma once

#include <functional>

#include "apps/kv/records.h"

namespace fnf::kv {

// The first byte of a key's record.
enum class ValueType : char { string = 's', hash = 'h' };

struct Hash {
  std::uint64_t id = 0;  // Its fields are filed under this.
  std::uint64_t size = 0;
};

// The keys of one bucket or, in total order, of the whole cluster, for the length of one request.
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
  // Returns whether it existed.
  bool erase(std::string_view key);
  void flush();

  // Keys lie in order of a hash, so that 32 bits can say where a scan goes on.
  using KeyVisitor = std::function<bool(std::uint32_t position, std::string_view key, ValueType)>;
  void scan(std::uint32_t first, const KeyVisitor& visit);

  // These two throw reply::Refusal if the key holds the other type.
  std::optional<std::string> find_string(std::string_view key);
  std::optional<Hash> find_hash(std::string_view key);
  // Empty also if the key holds a hash.
  std::optional<std::string> find_if_string(std::string_view key);

  // Replaces a value of any type. While there is no hash, that takes no read.
  void set_string(std::string_view key, std::string_view value);

  // An empty one, which exists once it is saved.
  Hash make_hash();
  // Follows any change to its fields. An empty hash is deleted.
  void save_hash(std::string_view key, const Hash& hash);
  std::optional<std::string> get_field(const Hash& hash, std::string_view field);
  void put_field(const Hash& hash, std::string_view field, std::string_view value);
  void erase_field(const Hash& hash, std::string_view field);
  // In order, from `first` on.
  void scan_fields(const Hash& hash, std::string_view first, const State::Visitor& visit);

  // What the keys of all records that FLUSHDB discards begin with.
  [[nodiscard]] std::string prefix() const;

  // Whether a string of this size could be read again.
  [[nodiscard]] bool can_reply_with(std::size_t bytes) const;
  // Appends to an array or a map. Throws, and so undoes the request, once that is too large.
  void extend_reply(std::string& list, std::string_view item) const;

 private:
  [[nodiscard]] std::string field_key(const Hash& hash, std::string_view field) const;
  // Valid until the next call.
  std::string_view record_key(std::string_view key);
  std::optional<std::string> find(std::string_view key, ValueType type);
  void write(std::string_view key, ValueType type, std::string_view contents);
  // Lets go of what a record refers to.
  void discard(std::string_view record);

  Records records_;
  const Header opening_;
  const std::size_t reply_bytes_max_;
  const std::uint32_t app_version_;
  std::string key_;
};

}  // namespace fnf::kv
