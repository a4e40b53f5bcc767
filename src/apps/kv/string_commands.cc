#include <array>
#include <limits>

#include "apps/kv/arithmetic.h"
#include "apps/kv/commands.h"
#include "apps/kv/database.h"

namespace fnf::kv {
namespace {

using reply::Refusal;

std::string run_get(Database& database, Items arguments) {
  return reply::value_or_nil(database.find_string(arguments[0]));
}

std::string run_set(Database& database, Items arguments) {
  std::optional<bool> must_exist;
  bool gets = false;
  for (const std::string_view option : arguments.subspan(2)) {
    if (is_word(option, "nx") && must_exist != true) {
      must_exist = false;
    } else if (is_word(option, "xx") && must_exist != false) {
      must_exist = true;
    } else if (is_word(option, "get")) {
      gets = true;
    } else {
      throw Refusal(reply::kSyntaxError);
    }
  }
  std::string answer = gets ? run_get(database, arguments) : reply::ok();
  if (must_exist && must_exist != database.type_of(arguments[0]).has_value())
    return gets ? answer : reply::nil();
  database.set_string(arguments[0], arguments[1]);
  return answer;
}

std::string run_getset(Database& database, Items arguments) {
  std::string answer = run_get(database, arguments);
  database.set_string(arguments[0], arguments[1]);
  return answer;
}

std::string run_getdel(Database& database, Items arguments) {
  std::string answer = run_get(database, arguments);
  database.erase(arguments[0]);
  return answer;
}

std::string add(Database& database, std::string_view key, std::int64_t step) {
  const std::int64_t before = reply::require_integer(database.find_string(key).value_or("0"));
  const std::int64_t after = checked_sum(before, step);
  database.set_string(key, std::to_string(after));
  return reply::integer(after);
}

std::string run_incr(Database& database, Items arguments) { return add(database, arguments[0], 1); }
std::string run_decr(Database& database, Items arguments) {
  return add(database, arguments[0], -1);
}

std::string run_incrby(Database& database, Items arguments) {
  return add(database, arguments[0], reply::require_integer(arguments[1]));
}

std::string run_decrby(Database& database, Items arguments) {
  const std::int64_t step = reply::require_integer(arguments[1]);
  if (step == std::numeric_limits<std::int64_t>::min())
    throw Refusal("ERR decrement would overflow");
  return add(database, arguments[0], -step);
}

std::string run_append(Database& database, Items arguments) {
  const std::string value = database.find_string(arguments[0]).value_or("").append(arguments[1]);
  if (!database.can_reply_with(value.size()))
    throw Refusal("ERR string exceeds maximum allowed size (reply_bytes_max)");
  database.set_string(arguments[0], value);
  return reply::integer(value.size());
}

std::string run_strlen(Database& database, Items arguments) {
  return reply::integer(database.find_string(arguments[0]).value_or("").size());
}

std::string run_mget(Database& database, Items arguments) {
  std::string values = reply::make(Reply::Type::array);
  for (const std::string_view key : arguments)
    database.extend_reply(values, reply::value_or_nil(database.find_if_string(key)));
  return values;
}

std::string run_mset(Database& database, Items arguments) {
  if (arguments.size() % 2 != 0) throw Refusal(reply::wrong_arity("mset"));
  for (std::size_t at = 0; at < arguments.size(); at += 2)
    database.set_string(arguments[at], arguments[at + 1]);
  return reply::ok();
}

std::string run_msetnx(Database& database, Items arguments) {
  if (arguments.size() % 2 != 0) throw Refusal(reply::wrong_arity("msetnx"));
  for (std::size_t at = 0; at < arguments.size(); at += 2) {
    if (database.type_of(arguments[at])) return reply::integer(0);
  }
  run_mset(database, arguments);
  return reply::integer(1);
}

constexpr auto kStringCommands = std::to_array<Command>({
    {{"get", 2, "Reads a string", Keys::first}, Opcode::get, run_get},
    {{"set", -3, "Writes a string", Keys::first, true}, Opcode::set, run_set},
    {{"setnx", 3, "Writes a string unless the key exists", Keys::first, true},
     Opcode::setnx,
     run_msetnx},
    {{"getset", 3, "Reads a string and replaces it", Keys::first, true},
     Opcode::getset,
     run_getset},
    {{"getdel", 2, "Reads a string and deletes it", Keys::first, true}, Opcode::getdel, run_getdel},
    {{"incr", 2, "Adds one", Keys::first, true}, Opcode::incr, run_incr},
    {{"decr", 2, "Subtracts one", Keys::first, true}, Opcode::decr, run_decr},
    {{"incrby", 3, "Adds an integer", Keys::first, true}, Opcode::incrby, run_incrby},
    {{"decrby", 3, "Subtracts an integer", Keys::first, true}, Opcode::decrby, run_decrby},
    {{"append", 3, "Lengthens a string", Keys::first, true}, Opcode::append, run_append},
    {{"strlen", 2, "Measures a string", Keys::first}, Opcode::strlen, run_strlen},
    {{"mget", -2, "Reads several strings", Keys::all}, Opcode::mget, run_mget},
    {{"mset", -3, "Writes several strings", Keys::alternate, true}, Opcode::mset, run_mset},
    {{"msetnx", -3, "Writes several strings unless any key exists", Keys::alternate, true},
     Opcode::msetnx,
     run_msetnx},
});

}  // namespace

std::span<const Command> string_commands() { return kStringCommands; }

}  // namespace fnf::kv
