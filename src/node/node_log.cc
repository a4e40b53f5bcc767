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
  const auto replica = [&] { return "replica " + std::to_string(raw(event.slot.leader)); };
  const auto epoch = [&] { return "epoch " + std::to_string(raw(event.slot.epoch)); };
  switch (event.kind) {
    case EventKind::peer_suspected:
      return log::warn(prefix_ + replica() + " sent something that no correct replica sends");
    case EventKind::leader_benched:
      return log::warn(prefix_ + replica() + " is benched from " + epoch() + ": it leads nothing");
    case EventKind::leader_returned:
      return info(replica() + " leads again from " + epoch());
    case EventKind::attempt_failed:
      return warn("attempt", replica() + " did not close " + epoch() + " in time");
    case EventKind::called_on_overdue:
      return warn("overdue", "a request is overdue: calling for the end of " + epoch());
    case EventKind::called_on_no_progress:
      return warn("stalled", "the leaders make no progress: calling for the end of " + epoch());
    default:
      return;
  }
}

}  // namespace fnf
