#pragma once

#include <map>

#include "gateway/planner.h"

namespace fnf::gateway {

// What WATCH and MULTI gather for the next EXEC. All that it holds must fit in one request, and a
// method that would exceed this throws kv::reply::Refusal.
class Transaction {
 public:
  explicit Transaction(const Cluster& cluster) : cluster_(&cluster), keys_(cluster) {}

  void watch(std::string_view key, std::string_view mark);
  // Without its guard, the transaction must not run.
  void note_failed_watch() { unguarded_ = true; }

  void begin() { open_ = true; }
  [[nodiscard]] bool open() const { return open_; }
  // The step has one part at most.
  void queue(Step step, kv::Items keys);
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
