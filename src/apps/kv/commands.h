// The commands that replicas run. Unless a comment says otherwise, each has the arguments and the
// reply that it has in Redis.
#pragma once

#include <initializer_list>

#include "apps/kv/packing.h"

namespace fnf::kv {

class Database;

// Journals hold these numbers, so none may ever change its meaning.
enum class Opcode : char {
  set = 1,
  get = 2,
  del = 3,
  incr = 4,
  setnx = 5,
  getset = 6,
  getdel = 7,
  unlink = 8,
  exists = 9,
  type = 10,
  decr = 11,
  incrby = 12,
  decrby = 13,
  append = 14,
  strlen = 15,
  mget = 16,
  mset = 17,
  msetnx = 18,
  // Takes a position, a count and perhaps a type. Replies with the next position, or 0, and the
  // keys.
  scan = 19,
  dbsize = 20,
  flushdb = 21,
  hset = 22,
  hget = 23,
  hmget = 24,
  hdel = 25,
  hexists = 26,
  hlen = 27,
  hgetall = 28,
  hincrby = 29,
  // Replies with a mark for each key: see watches.h.
  watch = 30,
  // Since version 2. Takes a key, a cursor and a count. Replies with nil if the key is missing, and
  // otherwise with the next cursor, or 0, and the fields and values in turn.
  hscan = 31,
  // Its first argument packs the watched keys, each followed by its mark. The other arguments are
  // the commands.
  transaction = 64,
  // Takes a bucket and a size, in decimal, and then commands and transactions. It runs them until
  // their replies reach that size, and replies with an array of those.
  pipeline = 65,
};

// Which of the arguments are keys.
enum class Keys : std::uint8_t { first, all, alternate, none };

// What Redis's COMMAND reports about a command.
struct Signature {
  std::string_view name;
  int arity;  // Includes the command's name. A negative number is a minimum.
  std::string_view summary;
  Keys keys = Keys::none;
  bool writes = false;

  [[nodiscard]] bool takes(std::size_t arguments) const;
  [[nodiscard]] std::vector<std::string_view> keys_among(Items arguments) const;
};

struct Command : Signature {
  Opcode opcode;
  // Returns the reply, or throws reply::Refusal.
  std::string (*run)(Database& database, Items arguments);
  // Under an earlier version of the application, the opcode is treated as unknown.
  std::uint32_t since_version = 1;
};

// The error for a request that is cut short, or has an unknown opcode or the wrong arity.
constexpr const char* kMalformed = "ERR malformed request";

std::span<const Command> string_commands();
std::span<const Command> hash_commands();
std::span<const Command> key_commands();

const std::vector<const Command*>& all_commands();
// Returns null if no command has this opcode.
const Command* find_command(Opcode opcode);

std::string make_request(Opcode opcode, Items arguments);
inline std::string make_request(Opcode opcode, std::initializer_list<std::string_view> arguments) {
  return make_request(opcode, Items(arguments));
}

// Whether `text` equals `word`, ignoring case. `word` must be in lower case.
bool is_word(std::string_view text, std::string_view word);

}  // namespace fnf::kv
