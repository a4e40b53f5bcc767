#include <algorithm>
#include <array>

#include "apps/kv/arithmetic.h"
#include "apps/kv/bookmarks.h"
#include "apps/kv/commands.h"
#include "apps/kv/database.h"

namespace fnf::kv {
namespace {

constexpr std::size_t kHashPageBytesMax = std::size_t{256} << 10U;
// As in Redis, a small hash comes in one page whatever the count.
constexpr std::int64_t kSmallHashFieldsMax = 128;

std::optional<std::string> field_of(Database& database, const std::optional<Hash>& hash,
                                    std::string_view field) {
  return hash ? database.get_field(*hash, field) : std::nullopt;
}

std::string run_hset(Database& database, Items arguments) {
  if (arguments.size() % 2 == 0) throw reply::Refusal(reply::wrong_arity("hset"));
  const std::optional<Hash> found = database.find_hash(arguments[0]);
  Hash hash = found ? *found : database.make_hash();
  const std::uint64_t size_before = hash.size;
  for (std::size_t at = 1; at < arguments.size(); at += 2) {
    if (!database.get_field(hash, arguments[at])) ++hash.size;
    database.put_field(hash, arguments[at], arguments[at + 1]);
  }
  database.save_hash(arguments[0], hash);
  return reply::integer(hash.size - size_before);
}

std::string run_hget(Database& database, Items arguments) {
  return reply::value_or_nil(field_of(database, database.find_hash(arguments[0]), arguments[1]));
}

std::string run_hmget(Database& database, Items arguments) {
  const std::optional<Hash> hash = database.find_hash(arguments[0]);
  std::string values = reply::make(Reply::Type::array);
  for (const std::string_view field : arguments.subspan(1))
    database.extend_reply(values, reply::value_or_nil(field_of(database, hash, field)));
  return values;
}

std::string run_hdel(Database& database, Items arguments) {
  const std::optional<Hash> found = database.find_hash(arguments[0]);
  if (!found) return reply::integer(0);
  Hash hash = *found;
  for (const std::string_view field : arguments.subspan(1)) {
    if (!database.get_field(hash, field)) continue;
    database.erase_field(hash, field);
    --hash.size;
  }
  if (hash.size < found->size) database.save_hash(arguments[0], hash);
  return reply::integer(found->size - hash.size);
}

std::string run_hexists(Database& database, Items arguments) {
  return reply::integer(field_of(database, database.find_hash(arguments[0]), arguments[1]) ? 1 : 0);
}

std::string run_hlen(Database& database, Items arguments) {
  return reply::integer(database.find_hash(arguments[0]).value_or(Hash{}).size);
}

std::string run_hgetall(Database& database, Items arguments) {
  std::string fields = reply::make(Reply::Type::map);
  if (const std::optional<Hash> hash = database.find_hash(arguments[0])) {
    database.scan_fields(*hash, {}, [&](std::string_view field, std::string_view value) {
      database.extend_reply(fields, reply::value(field));
      database.extend_reply(fields, reply::value(value));
      return true;
    });
  }
  return fields;
}

// Returns the shortest prefix of `next` that sorts after `last`.
std::string_view separator(std::string_view last, std::string_view next) {
  return next.substr(0, std::ranges::mismatch(last, next).in2 - next.begin() + 1);
}

// A count of 0 only asks whether the key holds a hash.
std::string run_hscan(Database& database, Items arguments) {
  if (arguments.size() != 3) throw reply::Refusal(reply::kSyntaxError);
  const std::int64_t cursor = parse_integer(arguments[1]).value_or(0);
  std::int64_t left = reply::require_integer(arguments[2]);
  const std::optional<Hash> hash = database.find_hash(arguments[0]);
  if (!hash) return reply::nil();
  std::string fields = reply::make(Reply::Type::array);
  if (left <= 0) return reply::list(Reply::Type::array, {reply::integer(0), fields});
  if (hash->size <= kSmallHashFieldsMax) left = kSmallHashFieldsMax;

  std::optional<std::string> last;
  std::optional<std::string> rest;
  const auto visit = [&](std::string_view field, std::string_view value) {
    const std::size_t bytes = fields.size() + field.size() + value.size();
    if (last && (left == 0 || bytes > kHashPageBytesMax || !database.can_reply_with(2 * bytes))) {
      rest = separator(*last, field);
      return false;
    }
    database.extend_reply(fields, reply::value(field));
    database.extend_reply(fields, reply::value(value));
    last = field;
    --left;
    return true;
  };
  database.scan_fields(*hash, bookmarks::find(database, *hash, cursor), visit);
  const std::uint64_t next = rest ? bookmarks::add(database, *hash, *rest) : 0;
  return reply::list(Reply::Type::array, {reply::integer(next), fields});
}

std::string run_hincrby(Database& database, Items arguments) {
  const std::int64_t step = reply::require_integer(arguments[2]);
  const std::string before =
      field_of(database, database.find_hash(arguments[0]), arguments[1]).value_or("0");
  const std::int64_t after =
      checked_sum(reply::require_integer(before, "ERR hash value is not an integer"), step);
  const std::string text = std::to_string(after);
  run_hset(database, std::array<std::string_view, 3>{arguments[0], arguments[1], text});
  return reply::integer(after);
}

constexpr auto kHashCommands = std::to_array<Command>({
    {{"hset", -4, "Writes fields of a hash", Keys::first, true}, Opcode::hset, run_hset},
    {{"hget", 3, "Reads a field", Keys::first}, Opcode::hget, run_hget},
    {{"hmget", -3, "Reads several fields", Keys::first}, Opcode::hmget, run_hmget},
    {{"hdel", -3, "Deletes fields", Keys::first, true}, Opcode::hdel, run_hdel},
    {{"hexists", 3, "Tells whether a field exists", Keys::first}, Opcode::hexists, run_hexists},
    {{"hlen", 2, "Counts fields", Keys::first}, Opcode::hlen, run_hlen},
    {{"hgetall", 2, "Reads every field", Keys::first}, Opcode::hgetall, run_hgetall},
    {{"hincrby", 4, "Adds to a field", Keys::first, true}, Opcode::hincrby, run_hincrby},
    {{"hscan", -3, "Reads fields, a page at a time", Keys::first}, Opcode::hscan, run_hscan, 2},
});

}  // namespace

std::span<const Command> hash_commands() { return kHashCommands; }

}  // namespace fnf::kv
