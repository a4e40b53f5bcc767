#include "apps/kv/reply.h"

namespace fnf::kv {

std::optional<Reply> parse_reply(std::string_view bytes) {
  if (bytes.empty()) return std::nullopt;
  const Reply::Type type = reply::type_of(bytes);
  switch (type) {
    case Reply::Type::status:
    case Reply::Type::value:
    case Reply::Type::text:
    case Reply::Type::integer:
    case Reply::Type::nil:
    case Reply::Type::error:
    case Reply::Type::array:
    case Reply::Type::map:
    case Reply::Type::aborted:
      return Reply{type, std::string(reply::data_of(bytes))};
  }
  return std::nullopt;
}

namespace reply {

std::string make(Type type, std::string_view data) {
  std::string bytes(1, static_cast<char>(type));
  bytes += data;
  return bytes;
}

std::string list(Type type, std::initializer_list<std::string_view> replies) {
  std::string bytes = make(type);
  for (const std::string_view each : replies) append_item(bytes, each);
  return bytes;
}

std::vector<std::string_view> items_of(std::string_view list) {
  std::vector<std::string_view> items;
  split_items(data_of(list), items);
  return items;
}

std::string wrong_arity(std::string_view command) {
  return "ERR wrong number of arguments for '" + std::string(command) + "' command";
}

std::int64_t require_integer(std::string_view text, const char* otherwise) {
  const std::optional<std::int64_t> number = parse_integer(text);
  if (!number) throw Refusal(otherwise);
  return *number;
}

}  // namespace reply
}  // namespace fnf::kv
