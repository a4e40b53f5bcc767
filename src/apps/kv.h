// A key-value store. Keys and values are any bytes, and may be empty.
//
// A request is a command byte and then its arguments, each a LEB128 length and that many bytes.
// A reply is a type byte and then its data.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fnf/application.h"

namespace fnf::kv {

constexpr std::string_view kName = "kv";

enum class Command : char { set = 1, get = 2, del = 3, incr = 4 };

// Replies with status "OK".
std::string set(std::string_view key, std::string_view value);
// Replies with the value, or nil.
std::string get(std::string_view key);
// Replies with the integer 1 if the key existed, or else 0.
std::string del(std::string_view key);
// Counts a missing key as 0, and replies with the new integer. Replies with an error, and changes
// nothing, unless both the old and the new value are 64-bit integers in their shortest decimal
// form.
std::string incr(std::string_view key);

struct Reply {
  // The bytes are those that the Redis protocol gives these types.
  enum class Type : char { status = '+', value = '$', integer = ':', nil = '_', error = '-' };

  Type type;
  std::string data;  // An integer is in decimal, and nil has none.

  bool operator==(const Reply&) const = default;
};

// Empty if no Store could have given these bytes.
std::optional<Reply> parse_reply(std::string_view bytes);

// What decides a key's bucket: as in Redis Cluster, the text between its first `{` and the next `}`
// if there is any, or else the whole key.
std::string_view partition_key(std::string_view key);

class Store final : public Application {
 public:
  [[nodiscard]] std::string name() const override { return std::string(kName); }
  [[nodiscard]] std::string execute(const Request& request, State& state) const override;
  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override;
};

}  // namespace fnf::kv
