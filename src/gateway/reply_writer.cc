#include "gateway/reply_writer.h"

#include "apps/kv/reply.h"

namespace fnf::gateway {
namespace {

using Type = kv::Reply::Type;

// Line breaks become spaces, because an error may quote a client's text, which must not be able to
// end the line.
void write_line(std::string& output, char type, std::string_view text) {
  output += type;
  for (const char byte : text) output += byte == '\r' || byte == '\n' ? ' ' : byte;
  output += "\r\n";
}

void write_bulk(std::string& output, char type, std::string_view data) {
  write_line(output, type, std::to_string(data.size()));
  output.append(data).append("\r\n");
}

}  // namespace

void write_reply(std::string& output, std::string_view reply, Dialect dialect) {
  const bool resp3 = dialect == Dialect::resp3;
  const Type type = kv::reply::type_of(reply);
  const std::string_view data = kv::reply::data_of(reply);
  switch (type) {
    case Type::status:
    case Type::error:
    case Type::integer:
      return write_line(output, reply.front(), data);
    case Type::text:
      if (resp3) return write_bulk(output, '=', "txt:" + std::string(data));
      [[fallthrough]];
    case Type::value:
      return write_bulk(output, '$', data);
    case Type::nil:
      output += resp3 ? "_\r\n" : "$-1\r\n";
      return;
    case Type::aborted:
      output += resp3 ? "_\r\n" : "*-1\r\n";
      return;
    case Type::array:
    case Type::map:
      break;
  }
  const std::vector<std::string_view> items = kv::reply::items_of(reply);
  const bool pairs = resp3 && type == Type::map;
  write_line(output, pairs ? '%' : '*', std::to_string(items.size() / (pairs ? 2 : 1)));
  for (const std::string_view item : items) write_reply(output, item, dialect);
}

}  // namespace fnf::gateway
