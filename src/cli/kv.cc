#include "apps/kv.h"

#include <array>
#include <cstdio>
#include <iostream>

#include "apps/apps.h"
#include "cli/commands.h"
#include "cli/text.h"
#include "fnf/client.h"
#include "fnf/error.h"
#include "launch/dev_folder.h"

namespace fnf::cli {
namespace {

void check_usage(const KvCommand& command) {
  const std::vector<std::string>& operands = command.operands;
  const std::string operation = operands.size() > 1 ? operands[1] : "";
  const bool key_only = operation == "get" || operation == "del" || operation == "incr";
  if (key_only && operands.size() == 3 && !command.value_from_stdin) return;
  if (operation == "set" && operands.size() == (command.value_from_stdin ? 3U : 4U)) return;
  throw Error("usage: fnf kv DIR set KEY VALUE | set KEY --stdin | get KEY | del KEY | incr KEY");
}

std::string read_stdin(std::size_t bytes_max) {
  std::string value;
  std::array<char, 65536> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), stdin)) {
    value.append(block.data(), size);
    if (value.size() <= bytes_max) continue;
    throw Error("the request did not execute: the value is too large, as the cluster's " +
                ("request_bytes_max is " + std::to_string(bytes_max)));
  }
  if (std::ferror(stdin) != 0) throw Error("cannot read standard input");
  return value;
}

std::string make_request(const KvCommand& command, const Cluster& cluster) {
  const std::string& operation = command.operands[1];
  const std::string& key = command.operands[2];
  if (operation == "get") return kv::get(key);
  if (operation == "del") return kv::del(key);
  if (operation == "incr") return kv::incr(key);
  if (command.value_from_stdin) return kv::set(key, read_stdin(cluster.request_bytes_max()));
  return kv::set(key, command.operands[3]);
}

int print_reply(const std::string& bytes) {
  const std::optional<kv::Reply> reply = kv::parse_reply(bytes);
  if (!reply) throw Error("the request executed, but its reply makes no sense");
  if (reply->type == kv::Reply::Type::error) throw Error(reply->data);
  if (reply->type == kv::Reply::Type::nil) {
    complain("no such key");
    return kExitMissingKey;
  }
  std::cout << reply->data << '\n';
  return kExitOk;
}

int print_result(const Result& result) {
  switch (result.outcome) {
    case Outcome::executed:
      return print_reply(result.reply);
    case Outcome::failed:
      complain("the request failed, and changed nothing: " + result.error);
      return kExitFailure;
    case Outcome::not_executed:
      complain("the request did not execute: " + result.error);
      return kExitNotExecuted;
    case Outcome::unknown:
      break;
  }
  complain("the request may have executed: " + result.error);
  return kExitOutcomeUnknown;
}

}  // namespace

int run(const KvCommand& command) {
  check_usage(command);
  const auto timeout = std::chrono::ceil<std::chrono::milliseconds>(
      std::chrono::duration<double>(command.timeout_seconds));
  const Cluster cluster = launch::await_cluster(command.operands[0], timeout);
  if (cluster.application() != kv::kName) {
    throw Error("the cluster in " + command.operands[0] + " runs " + cluster.application() +
                ", not kv");
  }
  std::string request = make_request(command, cluster);
  Client client(cluster, make_application(kv::kName));
  return print_result(client.call(std::move(request), {.timeout = timeout}));
}

}  // namespace fnf::cli
