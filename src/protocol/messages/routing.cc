#include "protocol/messages/routing.h"

#include "fnf/error.h"

namespace fnf {
namespace {

std::optional<Partition> partition_of(const Application& application, ByteView request,
                                      std::uint32_t app_version) {
  try {
    return application.partition_in_version(request, app_version);
  } catch (...) {
    return std::nullopt;  // A client's bytes must not end a replica, even through its application.
  }
}

}  // namespace

// 64-bit FNV-1a, then a multiplicative mix so that the high bits depend on every byte. Stored
// state is filed by bucket, so this function can never change.
BucketId hash_to_bucket(ByteView key, std::uint32_t buckets) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : key) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 0x100000001b3;
  hash = (hash ^ (hash >> 32U)) * 0x9e3779b97f4a7c15;
  return BucketId{static_cast<std::uint32_t>(((hash >> 32U) * buckets) >> 32U)};
}

void require_application(const Membership& members, const Application& application) {
  const Settings& settings = members.settings;
  if (application.name() != settings.app) {
    throw Error("the cluster runs the application '" + settings.app + "', not '" +
                application.name() + "'");
  }
  require_app_version(application.newest_app_version());
  if (settings.order == Order::partitioned && !partition_of(application, {}, 1)) {
    throw Error("the application '" + settings.app +
                "' declares no partition key, so its cluster needs order = \"total\"");
  }
}

std::optional<BucketId> bucket_of(const Membership& members, const Application& application,
                                  ByteView request, const PublicKey& client,
                                  BucketId session_bucket, std::uint32_t app_version) {
  if (members.settings.order == Order::total) return session_bucket;
  const std::optional<Partition> partition = partition_of(application, request, app_version);
  if (!partition) return std::nullopt;
  switch (partition->kind) {
    case Partition::Kind::key:
      return hash_to_bucket(partition->key, members.buckets());
    case Partition::Kind::bucket:
      return BucketId{partition->bucket % members.buckets()};
    case Partition::Kind::client:
      return hash_to_bucket(view(client), members.buckets());
    case Partition::Kind::session:
      return session_bucket;
  }
  return std::nullopt;
}

bool is_read_only(const Application& application, ByteView request) {
  try {
    return application.is_read_only(request);
  } catch (...) {
    return false;
  }
}

}  // namespace fnf
