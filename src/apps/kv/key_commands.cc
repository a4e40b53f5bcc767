// The commands that take keys of any type, or the whole database.

#include <algorithm>
#include <array>

#include "apps/kv/commands.h"
#include "apps/kv/database.h"
#include "apps/kv/reply.h"
#include "apps/kv/watches.h"

namespace fnf::kv {
namespace {

constexpr std::size_t kPageBytesMax = std::size_t{256} << 10U;

std::string_view name_of(std::optional<ValueType> type) {
  if (!type) return "none";
  return type == ValueType::hash ? "hash" : "string";
}

std::string run_del(Database& database, Items keys) {
  std::size_t erased = 0;
  for (const std::string_view key : keys) erased += database.erase(key) ? 1 : 0;
  return reply::integer(erased);
}

std::string run_exists(Database& database, Items keys) {
  const auto exists = [&](std::string_view key) { return database.type_of(key).has_value(); };
  return reply::integer(std::ranges::count_if(keys, exists));
}

std::string run_type(Database& database, Items arguments) {
  return reply::make(Reply::Type::status, name_of(database.type_of(arguments[0])));
}

// A page never ends between two keys with the same position, because a cursor holds only a
// position.
std::string run_scan(Database& database, Items arguments) {
  if (arguments.size() != 2 && arguments.size() != 3) throw reply::Refusal(reply::kSyntaxError);
  const auto first = static_cast<std::uint32_t>(reply::require_integer(arguments[0]));
  std::int64_t left = std::max<std::int64_t>(reply::require_integer(arguments[1]), 1);
  std::string keys = reply::make(Reply::Type::array);
  std::optional<std::uint32_t> last;
  std::uint32_t next = 0;
  database.scan(first, [&](std::uint32_t position, std::string_view key, ValueType type) {
    const std::size_t bytes = keys.size() + key.size();
    const bool full = left <= 0 || bytes > kPageBytesMax || !database.can_reply_with(2 * bytes) ||
                      database.records().tired();
    if (full && last && position != last) {
      next = position;
      return false;
    }
    last = position;
    --left;
    if (arguments.size() == 2 || is_word(arguments[2], name_of(type)))
      database.extend_reply(keys, reply::value(key));
    return true;
  });
  return reply::list(Reply::Type::array, {reply::integer(next), keys});
}

// This counts the keys by a scan, because a stored count would cost every SET an extra read.
std::string run_dbsize(Database& database, Items /*arguments*/) {
  std::uint64_t count = 0;
  database.scan(0, [&](std::uint32_t /*position*/, std::string_view /*key*/, ValueType /*type*/) {
    ++count;
    return true;
  });
  return reply::integer(count);
}

std::string run_flushdb(Database& database, Items arguments) {
  const auto is_mode = [](std::string_view word) {
    return is_word(word, "sync") || is_word(word, "async");
  };
  if (arguments.size() > 1 || !std::ranges::all_of(arguments, is_mode))
    throw reply::Refusal(reply::kSyntaxError);
  database.flush();
  return reply::ok();
}

std::string run_watch(Database& database, Items keys) {
  std::string marks = reply::make(Reply::Type::array);
  for (const std::string_view key : keys) {
    const bool exists = database.type_of(key).has_value();
    database.extend_reply(marks, reply::value(watches::add(database.records(), key, exists)));
  }
  return marks;
}

constexpr auto kKeyCommands = std::to_array<Command>({
    {{"del", -2, "Deletes keys", Keys::all, true}, Opcode::del, run_del},
    {{"unlink", -2, "Deletes keys", Keys::all, true}, Opcode::unlink, run_del},
    {{"exists", -2, "Counts the keys that exist", Keys::all}, Opcode::exists, run_exists},
    {{"type", 2, "Names a key's type", Keys::first}, Opcode::type, run_type},
    {{"scan", -2, "Lists keys, a page at a time"}, Opcode::scan, run_scan},
    {{"dbsize", 1, "Counts all keys"}, Opcode::dbsize, run_dbsize},
    {{"flushdb", -1, "Deletes all keys", Keys::none, true}, Opcode::flushdb, run_flushdb},
    {{"watch", -2, "Lets a write abort the next transaction", Keys::all}, Opcode::watch, run_watch},
});

}  // namespace

std::span<const Command> key_commands() { return kKeyCommands; }

}  // namespace fnf::kv
