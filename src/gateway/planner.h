// Decides which partitions a command of the key-value store goes to.
#pragma once

#include "apps/kv/commands.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

constexpr const char* kCrossSlot = "CROSSSLOT Keys in request don't hash to the same slot";

// Keys that are to be used at once. In partitioned order they must share a tag: that two tags share
// a bucket is chance, and would end if the cluster were made anew with another size.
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

// Throws kv::reply::Refusal if the command cannot be sent, in which case it spoils a transaction.
Step plan(const Site& site, const kv::Command& command, kv::Items arguments);

// Throws kv::reply::Refusal unless a part of this size fits in a request.
void require_room(const Cluster& cluster, std::size_t bytes);

}  // namespace fnf::gateway
