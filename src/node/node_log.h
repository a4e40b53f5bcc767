#pragma once

#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "base/instant.h"
#include "protocol/messages/event.h"

namespace fnf {

// A replica's log lines. Quiet while all is well, and no stranger can make it loud. Thread-safe.
class NodeLog {
 public:
  explicit NodeLog(ReplicaId self) : prefix_("replica " + std::to_string(raw(self)) + ": ") {}

  void info(const std::string& message) const;
  // Logs at most one line of each `kind` every few seconds. The kinds form a bounded set.
  // Returns whether it logged this one.
  bool warn(const std::string& kind, const std::string& message);
  void observe(const Event& event);

 private:
  const std::string prefix_;
  std::mutex mutex_;
  std::map<std::string, Instant> quiet_until_;
};

}  // namespace fnf
