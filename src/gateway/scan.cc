#include "gateway/scan.h"

#include <charconv>

#include "apps/kv/commands.h"
#include "apps/kv/reply.h"
#include "gateway/glob.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;

constexpr std::size_t kPatternBytesMax = 4096;
constexpr std::size_t kTypeBytesMax = 16;  // Longer than any type's name.
constexpr unsigned kPositionBits = 32;

struct Scan {
  std::uint64_t cursor = 0;
  std::int64_t count = 10;
  std::string pattern = "*";
  std::optional<std::string_view> type;
};

Scan parse(kv::Items arguments) {
  Scan scan;
  const char* const end = arguments[0].data() + arguments[0].size();
  const auto [stop, error] = std::from_chars(arguments[0].data(), end, scan.cursor);
  if (error != std::errc() || stop != end) throw reply::Refusal("ERR invalid cursor");
  for (std::size_t at = 1; at < arguments.size(); at += 2) {
    if (at + 1 == arguments.size()) throw reply::Refusal(reply::kSyntaxError);
    const std::string_view operand = arguments[at + 1];
    if (kv::is_word(arguments[at], "count")) {
      scan.count = reply::require_integer(operand);
      if (scan.count < 1) throw reply::Refusal(reply::kSyntaxError);
    } else if (kv::is_word(arguments[at], "match")) {
      scan.pattern = operand;
    } else if (kv::is_word(arguments[at], "type")) {
      scan.type = operand.substr(0, kTypeBytesMax);
    } else {
      throw reply::Refusal(reply::kSyntaxError);
    }
  }
  if (scan.pattern.size() > kPatternBytesMax)
    throw reply::Refusal("ERR a pattern may have " + std::to_string(kPatternBytesMax) + " bytes");
  return scan;
}

std::string make_page(std::uint64_t cursor, std::string_view keys) {
  return reply::list(reply::Type::array, {reply::value(std::to_string(cursor)), keys});
}

Step make_step(const Scan& scan, std::uint64_t partitions) {
  const std::uint64_t partition = scan.cursor >> kPositionBits;
  if (partition >= partitions) return Step::replying(make_page(0, reply::make(reply::Type::array)));
  std::string request = kv::make_request(
      kv::Opcode::scan,
      {std::to_string(static_cast<std::uint32_t>(scan.cursor)), std::to_string(scan.count)});
  if (scan.type) kv::append_item(request, *scan.type);
  const auto finish = [partition, partitions, pattern = scan.pattern](std::span<Part> parts) {
    const std::string& page = parts.front().reply;
    if (reply::type_of(page) != reply::Type::array) return page;
    const std::vector<std::string_view> items = reply::items_of(page);
    std::string keys = reply::make(reply::Type::array);
    for (const std::string_view key : reply::items_of(items.at(1))) {
      if (glob_matches(pattern, reply::data_of(key))) kv::append_item(keys, key);
    }
    const std::uint64_t position = kv::parse_integer(reply::data_of(items[0])).value_or(0);
    const std::uint64_t next = position == 0 ? (partition + 1) % partitions : partition;
    return make_page(next << kPositionBits | position, keys);
  };
  return {.parts = {{static_cast<std::uint32_t>(partition), request, {{KeyUse::kEveryKey}}}},
          .finish = finish,
          .finish_bytes = scan.pattern.size()};
}

}  // namespace

// As in Redis, a wrong option is this command's reply, and spoils no transaction.
Step plan_scan(const Site& site, kv::Items arguments) {
  try {
    return make_step(parse(arguments), site.partitions());
  } catch (const reply::Refusal& refusal) {
    return Step::replying(reply::error(refusal.what()));
  }
}

}  // namespace fnf::gateway
