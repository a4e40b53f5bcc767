#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "base/instant.h"
#include "node/log_sink.h"
#include "protocol/messages/event.h"

namespace fnf {

// A replica's log, which goes to its sink or else to standard error. It is quiet while all is well.
// Warnings are rate-limited, so that nobody on the network can flood it. Thread-safe.
class NodeLog {
 public:
  NodeLog(ReplicaId self, const NodeOptions& options);

  void info(const std::string& message);
  // Logs at most one line of each `kind` every few seconds. The kinds form a bounded set.
  // Returns whether it logged this one.
  bool warn(const std::string& kind, const std::string& message);
  void observe(const Event& event);

 private:
  void write(LogLevel level, const std::string& message);

  const std::string prefix_;
  const LogLevel level_;
  const bool json_;
  std::optional<LogSink> sink_;
  std::mutex mutex_;
  std::map<std::string, Instant> quiet_until_;
};

}  // namespace fnf
