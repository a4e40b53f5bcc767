#include "launch/check.h"

#include <random>

#include "apps/apps.h"
#include "apps/kv.h"
#include "fnf/client.h"
#include "fnf/error.h"

namespace fnf::launch {
namespace {

std::string call(Client& client, std::string request) {
  Result result = client.call(std::move(request));
  if (!result.ok()) throw Error("the cluster started, but a request failed: " + result.error);
  return std::move(result.reply);
}

void check_kv(Client& client) {
  // The key is random, so that it does not collide with a user's key.
  std::random_device random;
  const std::string key = "fnf-check-" + std::to_string(random()) + "-" + std::to_string(random());
  call(client, kv::set(key, "hello"));
  const std::optional<kv::Reply> reply = kv::parse_reply(call(client, kv::get(key)));
  call(client, kv::del(key));
  if (reply != kv::Reply{kv::Reply::Type::value, "hello"}) {
    throw Error("the cluster started, but did not give back the value that was written");
  }
}

}  // namespace

std::string check_cluster(const Cluster& cluster) {
  Client client(cluster, make_application(cluster.application()));
  if (cluster.application() == kv::kName) {
    check_kv(client);
    return "wrote a key and read it back";
  }
  call(client, {});
  return "committed a request";
}

}  // namespace fnf::launch
