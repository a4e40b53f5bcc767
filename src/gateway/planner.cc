#include "gateway/planner.h"

#include "apps/kv/reply.h"
#include "gateway/agenda.h"
#include "gateway/scan.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;

void refuse_expiry(kv::Items options) {
  for (const std::string_view option : options) {
    for (const std::string_view word : {"ex", "px", "exat", "pxat", "keepttl"}) {
      if (!kv::is_word(option, word)) continue;
      throw reply::Refusal("ERR SET option '" + std::string(option) +
                           "' is not supported: keys have no expiry");
    }
  }
}

bool is_error(const Part& part) { return reply::type_of(part.reply) == reply::Type::error; }

std::string ok_unless_error(std::span<Part> parts) {
  return is_error(parts.front()) ? parts.front().reply : reply::ok();
}

std::string add_up(std::span<Part> parts) {
  std::int64_t sum = 0;
  for (const Part& part : parts) {
    if (is_error(part)) return part.reply;
    sum += kv::parse_integer(reply::data_of(part.reply)).value_or(0);
  }
  return reply::integer(sum);
}

std::string common_reply(std::span<Part> parts) {
  for (const Part& part : parts) {
    if (part.reply == parts.front().reply) continue;
    const std::string_view cause = reply::data_of(is_error(part) ? part.reply : parts[0].reply);
    return reply::error("ERR outcome unknown: it may have reached only some buckets: " +
                        std::string(cause));
  }
  return parts.front().reply;
}

}  // namespace

void KeyGroup::add(std::string_view key) {
  if (!cluster_->partitioned()) return;
  const std::string_view tag = kv::partition_key(key);
  if (!tag_) tag_ = tag;
  mixed_ = mixed_ || *tag_ != tag;
}

void require_room(const Cluster& cluster, std::size_t bytes) {
  if (bytes + Agenda::kFramingBytes <= cluster.request_bytes_max()) return;
  throw reply::Refusal("ERR the command or transaction is too large: the cluster's " +
                       ("request_bytes_max is " + std::to_string(cluster.request_bytes_max())));
}

Step plan(const Site& site, const kv::Command& command, kv::Items arguments) {
  if (command.opcode == kv::Opcode::scan) return plan_scan(site, arguments);
  if (command.opcode == kv::Opcode::hscan) return plan_hscan(site, arguments);
  const bool hmset = command.name == "hmset";
  if (hmset && arguments.size() % 2 == 0) return Step::failing(reply::wrong_arity(command.name));
  if (command.opcode == kv::Opcode::set) refuse_expiry(arguments.subspan(2));
  std::string request = kv::make_request(command.opcode, arguments);
  require_room(site.cluster, request.size());
  Step step;
  if (command.keys == kv::Keys::none) {
    if (request.size() > Agenda::kFramingBytes) return Step::failing(reply::kSyntaxError);
    for (std::uint32_t partition = 0; partition < site.partitions(); ++partition)
      step.parts.push_back({partition, request, {{KeyUse::kEveryKey, command.writes}}});
    step.finish = command.opcode == kv::Opcode::dbsize ? add_up : common_reply;
    return step;
  }
  KeyGroup keys(site.cluster);
  KeyUses uses;
  for (const std::string_view key : command.keys_among(arguments)) {
    keys.add(key);
    uses.push_back(KeyUse::of(key, command.writes));
  }
  if (keys.mixed()) throw reply::Refusal(kCrossSlot);
  step.parts.push_back({keys.partition(), std::move(request), std::move(uses)});
  if (hmset) step.finish = ok_unless_error;
  return step;
}

}  // namespace fnf::gateway
