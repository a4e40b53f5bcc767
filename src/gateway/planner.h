// Turns a command of the key-value store into a Step, by deciding which partitions it goes to.
#pragma once

#include "apps/kv/commands.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

constexpr const char* kCrossSlot = "CROSSSLOT Keys in request don't hash to the same slot";

// The keys that one command or transaction uses together. In partitioned order they must all have
// the same hash tag, as in Redis Cluster. Two different tags are refused even if they share a
// bucket, because that is chance, and would change in a cluster of another size.
class KeyGroup {
 public:
  explicit KeyGroup(const Cluster& cluster) : cluster_(&cluster) {}

  void add(std::string_view key);
  [[nodiscard]] bool mixed() const { return mixed_; }
  [[nodiscard]] std::uint32_t partition() const { return tag_ ? cluster_->bucket_of(*tag_) : 0; }

 private:
  const Cluster* cluster_;
  std::optional<std::string> tag_;
  bool mixed_ = false;
};

// Throws kv::reply::Refusal if the command cannot be sent. Inside MULTI, such a refusal makes the
// whole transaction fail.
Step plan(const Site& site, const kv::Command& command, kv::Items arguments);

// Throws kv::reply::Refusal unless a part of this size fits in a request.
void require_room(const Cluster& cluster, std::size_t bytes);

}  // namespace fnf::gateway
