#include "apps/kv.h"

namespace fnf::kv {

std::optional<Reply> parse_reply(std::string_view bytes) {
  if (bytes.empty()) return std::nullopt;
  const auto type = static_cast<Reply::Type>(bytes.front());
  switch (type) {
    case Reply::Type::status:
    case Reply::Type::value:
    case Reply::Type::integer:
    case Reply::Type::nil:
    case Reply::Type::error:
      return Reply{type, std::string(bytes.substr(1))};
  }
  return std::nullopt;
}

}  // namespace fnf::kv
