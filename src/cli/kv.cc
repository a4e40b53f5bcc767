#include "apps/kv.h"

#include <iostream>

#include "apps/apps.h"
#include "cli/request.h"
#include "cli/text.h"
#include "fnf/error.h"

namespace fnf::cli {
namespace {

void check_usage(const KvCommand& command) {
  const std::vector<std::string>& operands = command.operands;
  const std::string operation = operands.size() > 1 ? operands[1] : "";
  const bool key_only = operation == "get" || operation == "del" || operation == "incr";
  if (key_only && operands.size() == 3 && !command.flags.from_stdin) return;
  if (operation == "set" && operands.size() == (command.flags.from_stdin ? 3U : 4U)) return;
  throw Error("usage: fnf kv DIR set KEY VALUE | set KEY --stdin | get KEY | del KEY | incr KEY");
}

std::string make_request(const KvCommand& command, const Cluster& cluster) {
  const std::string& operation = command.operands[1];
  const std::string& key = command.operands[2];
  if (operation == "get") return kv::get(key);
  if (operation == "del") return kv::del(key);
  if (operation == "incr") return kv::incr(key);
  if (command.flags.from_stdin) return kv::set(key, read_stdin(cluster));
  return kv::set(key, command.operands[3]);
}

int print_reply(const std::string& bytes) {
  const std::optional<kv::Reply> reply = kv::parse_reply(bytes);
  if (!reply) throw Error("the request executed, but its reply is malformed");
  if (reply->type == kv::Reply::Type::error) throw Error(reply->data);
  if (reply->type == kv::Reply::Type::nil) {
    complain("no such key");
    return kExitMissingKey;
  }
  std::cout << reply->data << '\n';
  return kExitOk;
}

}  // namespace

int run(const KvCommand& command) {
  check_usage(command);
  const Cluster cluster = await_cluster(command.operands[0], command.flags);
  if (cluster.application() != kv::kName) {
    throw Error("the cluster in " + command.operands[0] + " runs " + cluster.application() +
                ", not kv");
  }
  return send_request(cluster, make_application(kv::kName), make_request(command, cluster),
                      command.flags, print_reply);
}

}  // namespace fnf::cli
