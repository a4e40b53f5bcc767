#include <charconv>
#include <cstdint>
#include <limits>

#include "apps/kv.h"
#include "apps/kv_request.h"
#include "apps/tagged.h"

namespace fnf::kv {
namespace {

// The first byte of a stored key is its namespace and that of a stored value is its type, which
// leaves room for other types of value, and for keys of the store's own.
constexpr char kUserKey = 'k';
constexpr char kStringValue = 's';

std::string reply(Reply::Type type, std::string_view data = {}) {
  std::string bytes(1, static_cast<char>(type));
  bytes += data;
  return bytes;
}

std::string error(std::string_view message) { return reply(Reply::Type::error, message); }
std::string malformed() { return error("ERR malformed request"); }

// As in Redis, "+1", "01" and "-0" are not integers.
std::optional<std::int64_t> parse_integer(std::string_view text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  if (std::to_string(number) != text) return std::nullopt;
  return number;
}

std::string run_set(RequestReader& request, State& state) {
  const Tagged key(kUserKey, request.argument());
  const Tagged value(kStringValue, request.argument());
  if (!request.finished()) return malformed();
  state.put(key.view(), value.view());
  return reply(Reply::Type::status, "OK");
}

std::string run_get(RequestReader& request, State& state) {
  const Tagged key(kUserKey, request.argument());
  if (!request.finished()) return malformed();
  std::optional<std::string> stored = state.get(key.view());
  if (!stored) return reply(Reply::Type::nil);
  // Swapping the type byte turns the stored value into the reply without a copy.
  stored->front() = static_cast<char>(Reply::Type::value);
  return std::move(*stored);
}

std::string run_del(RequestReader& request, State& state) {
  const Tagged key(kUserKey, request.argument());
  if (!request.finished()) return malformed();
  if (!state.get(key.view())) return reply(Reply::Type::integer, "0");
  state.erase(key.view());
  return reply(Reply::Type::integer, "1");
}

std::string run_incr(RequestReader& request, State& state) {
  const Tagged key(kUserKey, request.argument());
  if (!request.finished()) return malformed();
  const std::optional<std::string> stored = state.get(key.view());
  const std::optional<std::int64_t> before =
      parse_integer(stored ? std::string_view(*stored).substr(1) : "0");
  if (!before) return error("ERR value is not an integer or out of range");
  if (*before == std::numeric_limits<std::int64_t>::max()) {
    return error("ERR increment or decrement would overflow");
  }
  const std::string after = std::to_string(*before + 1);
  state.put(key.view(), Tagged(kStringValue, after).view());
  return reply(Reply::Type::integer, after);
}

}  // namespace

std::string_view partition_key(std::string_view key) {
  const std::size_t open = key.find('{');
  if (open == std::string_view::npos) return key;
  const std::size_t close = key.find('}', open);
  if (close == std::string_view::npos || close == open + 1) return key;
  return key.substr(open + 1, close - open - 1);
}

std::string Store::execute(const Request& request, State& state) const {
  RequestReader reader(request.data);
  switch (reader.command()) {
    case Command::set:
      return run_set(reader, state);
    case Command::get:
      return run_get(reader, state);
    case Command::del:
      return run_del(reader, state);
    case Command::incr:
      return run_incr(reader, state);
  }
  return error("ERR unknown command");
}

// A request without a key goes to the empty key's bucket, and gets its error there.
std::optional<Partition> Store::partition(std::string_view request) const {
  return Partition::by_key(partition_key(RequestReader(request).argument()));
}

}  // namespace fnf::kv
