#pragma once

#include <map>

#include "gateway/planner.h"

namespace fnf::gateway {

// A Redis transaction: the watched keys and queued commands that the next EXEC sends as one
// request. A method that would make it too large for a request throws kv::reply::Refusal.
class Transaction {
 public:
  explicit Transaction(const Cluster& cluster) : cluster_(&cluster), keys_(cluster) {}

  // Watches `key`. `mark` is the replicas' answer to WATCH, from which they can tell at EXEC
  // whether the key has changed.
  void watch(std::string_view key, std::string_view mark);
  // After a failed WATCH the transaction is unprotected, so EXEC aborts it.
  void note_failed_watch() { unguarded_ = true; }

  void begin() { open_ = true; }
  [[nodiscard]] bool open() const { return open_; }
  // Queues a command. Its step must have at most one part.
  void queue(Step step, kv::Items keys);
  // Makes EXEC fail, because a command could not be queued.
  void spoil() { spoiled_ = true; }

  // Adds the keys that the queued commands write.
  void add_writes(KeyUses& writes) const;

  Step execute() &&;

  [[nodiscard]] std::size_t footprint() const;

 private:
  const Cluster* cluster_;
  KeyGroup keys_;
  std::map<std::string, std::string, std::less<>> marks_;
  std::vector<Step> steps_;
  std::size_t bytes_ = 0;
  std::size_t keys_named_ = 0;
  bool open_ = false;
  bool spoiled_ = false;
  bool unguarded_ = false;
};

}  // namespace fnf::gateway
