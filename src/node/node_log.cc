#include "node/node_log.h"

#include "base/log.h"

namespace fnf {

NodeLog::NodeLog(ReplicaId self, const NodeOptions& options)
    : prefix_("replica " + std::to_string(raw(self)) + ": "),
      level_(options.log_level),
      json_(options.log_format == "json") {
  if (options.log_sink) sink_.emplace(options.log_sink);
}

void NodeLog::write(LogLevel level, const std::string& message) {
  if (level < level_) return;
  if (sink_) return sink_->write(level, prefix_ + message);
  (level == LogLevel::info ? log::info : log::warn)(prefix_ + message, json_);
}

void NodeLog::info(const std::string& message) { write(LogLevel::info, message); }

bool NodeLog::warn(const std::string& kind, const std::string& message) {
  constexpr Duration kQuiet = std::chrono::seconds(10);
  const Instant now = std::chrono::steady_clock::now();
  {
    const std::lock_guard lock(mutex_);
    Instant& quiet_until = quiet_until_[kind];
    if (now < quiet_until) return false;
    quiet_until = now + kQuiet;
  }
  write(LogLevel::warning, message);
  return true;
}

void NodeLog::observe(const Event& event) {
  const std::string number = std::to_string(raw(event.slot.index));
  const auto replica = [&] { return "replica " + std::to_string(raw(event.slot.leader)); };
  const auto epoch = [&] { return "epoch " + std::to_string(raw(event.slot.epoch)); };
  const auto caution = [&](const std::string& kind, const std::string& message) {
    warn(kind, message);
  };
  switch (event.kind) {
    case EventKind::peer_suspected:
      return write(LogLevel::warning, replica() + " sent something that no correct replica sends");
    case EventKind::leader_benched:
      return write(LogLevel::warning,
                   replica() + " is benched (suspended as a leader) from " + epoch());
    case EventKind::leader_returned:
      return info(replica() + " leads again from " + epoch());
    case EventKind::round_failed:
      return caution("round",
                     replica() + " did not complete the change from " + epoch() + " in time");
    case EventKind::requested_on_overdue:
      return caution("overdue",
                     "a request is overdue: requesting an epoch change to end " + epoch());
    case EventKind::requested_on_slowness:
      return caution("slowness",
                     "a leader is much slower than its peers: requesting an epoch "
                     "change to end " +
                         epoch());
    case EventKind::requested_on_no_progress:
      return caution("stalled",
                     "the leaders make no progress: requesting an epoch change to end " + epoch());
    case EventKind::peer_forgot:
      return caution("forgot " + replica(),
                     replica() + " has forgotten its votes, and asks to rejoin");
    case EventKind::quorum_lacking:
      return caution("quorum", "the cluster is halted: " + replica() +
                                   " has forgotten its votes, and only a quorum of the others can "
                                   "readmit it. Replicas that are up and can vote: " +
                                   number);
    case EventKind::keys_changed:
      return info("change " + number + " of the client keys takes effect in " + epoch());
    case EventKind::level_risen:
      return info("the cluster runs protocol level " + number + " from " + epoch());
    case EventKind::app_version_risen:
      return info("the cluster runs application version " + number + " from " + epoch());
    case EventKind::journal_outdated:
      return write(LogLevel::warning,
                   "its peers know of votes that its journal lacks, so the journal is an old "
                   "copy, or has lost its end: this replica has forgotten its votes");
    case EventKind::rejoined:
      return info("votes again from " + epoch());
    case EventKind::results_differ:
      return caution("differs " + replica(), "the results of " + replica() + " in bucket " +
                                                 number + " differ from ours by the end of " +
                                                 epoch() + ": is the application deterministic?");
    case EventKind::snapshot_sought:
      return caution(
          "snapshot",
          "peers no longer keep all the requests that this replica lacks: asking for their "
          "state as of " +
              epoch());
    case EventKind::transfer_begun:
      return info("state transfer: fetching " + number + " bytes, as of " + epoch());
    case EventKind::transfer_advanced:
      return info("state transfer: " + number + "% done");
    case EventKind::donor_lied:
      return caution("lied " + replica(), "state transfer: " + replica() + " sent a false chunk");
    case EventKind::transfer_abandoned:
      return caution("abandoned",
                     "state transfer: no peer supplies " + epoch() + " any more: starting again");
    case EventKind::state_installed:
      return info("state transfer: installed the state as of " + epoch());
    default:
      return;
  }
}

}  // namespace fnf
