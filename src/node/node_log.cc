#include "node/node_log.h"

#include "base/log.h"

namespace fnf {

void NodeLog::info(const std::string& message) const { log::info(prefix_ + message); }

void NodeLog::warn(const std::string& kind, const std::string& message) {
  constexpr Duration kQuiet = std::chrono::seconds(10);
  const Instant now = std::chrono::steady_clock::now();
  {
    const std::lock_guard lock(mutex_);
    Instant& quiet_until = quiet_until_[kind];
    if (now < quiet_until) return;
    quiet_until = now + kQuiet;
  }
  log::warn(prefix_ + message);
}

void NodeLog::observe(const Event& event) {
  if (event.kind == EventKind::peer_suspected) {
    log::warn(prefix_ + "replica " + std::to_string(raw(event.slot.leader)) +
              " sent something that no correct replica sends");
  }
}

}  // namespace fnf
