// A key-value store with Redis's strings, hashes and transactions. Keys and values are any bytes,
// and may be empty.
//
// This header has the encodings, for the gateway and the tools. The public one is fnf/kv.h.
// A request is an opcode and then its arguments, each a LEB128 length and that many bytes.
// A reply is a type byte and then its data.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fnf/application.h"

namespace fnf::kv {

constexpr std::string_view kName = "kv";

// These four encode requests. The reply to set is the status "OK".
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
  // Where the Redis protocol has the type, the byte is the one that it uses.
  enum class Type : char {
    status = '+',
    value = '$',
    text = '=',  // A value that is meant for people.
    integer = ':',
    nil = '_',
    error = '-',
    array = '*',
    map = '%',
    aborted = 'x',  // A transaction did not run, because a watched key was written.
  };

  Type type;
  // An integer is in decimal. An array is a sequence of replies, each preceded by its length. A map
  // is the same, with keys and values alternating.
  std::string data;

  bool operator==(const Reply&) const = default;
};

// Returns nothing if the type is unknown.
std::optional<Reply> parse_reply(std::string_view bytes);

// Returns the part of a key that decides its bucket. As in Redis Cluster, that is the text between
// its first `{` and the next `}` if there is any, or else the whole key.
std::string_view partition_key(std::string_view key);

class Store final : public Application {
 public:
  [[nodiscard]] std::string name() const override { return std::string(kName); }
  [[nodiscard]] std::string execute(const Request& request, State& state) const override;
  [[nodiscard]] std::optional<Partition> partition(std::string_view request) const override;
  [[nodiscard]] bool is_read_only(std::string_view request) const override;
  [[nodiscard]] std::uint32_t newest_app_version() const override { return 2; }
};

}  // namespace fnf::kv
