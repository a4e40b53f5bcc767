#include "gateway/scan.h"

#include <cctype>
#include <cerrno>
#include <cstdlib>

#include "apps/kv/commands.h"
#include "apps/kv/reply.h"
#include "gateway/glob.h"
#include "gateway/planner.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;

constexpr std::size_t kPatternBytesMax = 4096;
constexpr std::size_t kTypeBytesMax = 16;  // Longer than any type's name.
constexpr unsigned kPositionBits = 32;
// Redis's default is 10, but here every page has to go through consensus.
constexpr std::int64_t kDefaultCount = 1000;

struct Scan {
  std::uint64_t cursor = 0;
  std::int64_t count = kDefaultCount;
  std::string pattern = "*";
  std::optional<std::string_view> type;
};

// Like Redis, this accepts whatever strtoull() does, including a sign and the empty string.
std::uint64_t parse_cursor(std::string_view word) {
  const std::string text(word);
  char* end = nullptr;
  errno = 0;
  const std::uint64_t cursor = std::strtoull(text.c_str(), &end, 10);
  if (std::isspace(static_cast<unsigned char>(text[0])) != 0 || *end != '\0' || errno == ERANGE)
    throw reply::Refusal("ERR invalid cursor");
  return cursor;
}

// `arguments` begin with the cursor.
Scan parse(kv::Items arguments, bool takes_type) {
  Scan scan{parse_cursor(arguments[0])};
  for (std::size_t at = 1; at < arguments.size(); at += 2) {
    if (at + 1 == arguments.size()) throw reply::Refusal(reply::kSyntaxError);
    const std::string_view operand = arguments[at + 1];
    if (kv::is_word(arguments[at], "count")) {
      scan.count = reply::require_integer(operand);
      if (scan.count < 1) throw reply::Refusal(reply::kSyntaxError);
    } else if (kv::is_word(arguments[at], "match")) {
      scan.pattern = operand;
    } else if (takes_type && kv::is_word(arguments[at], "type")) {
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

std::string finish_hscan(const std::string& page, const std::string& pattern,
                         const std::string& mistake) {
  if (page == reply::nil()) return make_page(0, reply::make(reply::Type::array));
  if (reply::type_of(page) != reply::Type::array) return page;
  if (!mistake.empty()) return reply::error(mistake);
  const std::vector<std::string_view> items = reply::items_of(page);
  const std::vector<std::string_view> fields = reply::items_of(items.at(1));
  std::string matching = reply::make(reply::Type::array);
  for (std::size_t at = 0; at + 1 < fields.size(); at += 2) {
    if (!glob_matches(pattern, reply::data_of(fields[at]))) continue;
    kv::append_item(matching, fields[at]);
    kv::append_item(matching, fields[at + 1]);
  }
  return make_page(kv::parse_integer(reply::data_of(items[0])).value_or(0), matching);
}

}  // namespace

// As in Redis, a bad option only becomes this command's reply, and does not abort a transaction.
Step plan_scan(const Site& site, kv::Items arguments) {
  try {
    return make_step(parse(arguments, true), site.partitions());
  } catch (const reply::Refusal& refusal) {
    return Step::failing(refusal.what());
  }
}

// Redis checks the cursor, then the key, and the options only if the key holds a hash.
Step plan_hscan(const Site& site, kv::Items arguments) {
  Scan scan{.count = 0};
  try {
    parse_cursor(arguments[1]);
  } catch (const reply::Refusal& refusal) {
    return Step::failing(refusal.what());
  }
  std::string mistake;
  try {
    scan = parse(arguments.subspan(1), false);
  } catch (const reply::Refusal& refusal) {
    mistake = refusal.what();
  }
  const std::string_view key = arguments[0];
  std::string request = kv::make_request(
      kv::Opcode::hscan, {key, std::to_string(scan.cursor), std::to_string(scan.count)});
  require_room(site.cluster, request.size());
  KeyGroup group(site.cluster);
  group.add(key);
  return {.parts = {{group.partition(), std::move(request), {KeyUse::of(key, false)}}},
          .finish =
              [pattern = scan.pattern, mistake](std::span<Part> parts) {
                return finish_hscan(parts.front().reply, pattern, mistake);
              },
          .finish_bytes = scan.pattern.size() + mistake.size()};
}

}  // namespace fnf::gateway
