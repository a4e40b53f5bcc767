#include "node/health_check.h"

namespace fnf {
namespace {

constexpr std::size_t kPeersListedMax = 4;

std::string in_seconds(Duration length) {
  return std::to_string(std::chrono::ceil<std::chrono::seconds>(length).count()) + " s";
}

std::string stuck_stage(const HealthCheck& health_check) {
  for (const Stage stage : {Stage::journal, Stage::protocol, Stage::execution}) {
    const std::optional<Instant> since = health_check.readings.stages.at(raw(stage)).running_since;
    const Duration length = health_check.now - since.value_or(health_check.now);
    if (length < health_check.members.timeouts().stuck) continue;
    if (stage == Stage::journal)
      return "its disk has not finished a sync for " + in_seconds(length);
    return std::string("its ") + kStageNames.at(raw(stage)) + " stage has had no pause for " +
           in_seconds(length);
  }
  return {};
}

std::string lack_of_quorum(const HealthCheck& health_check) {
  const auto& [silent, rejoining, epochs, slots, closing] = health_check.measures.core_health;
  const std::size_t voters = health_check.members.size() - silent.size() - rejoining.size() -
                             (health_check.status.forgotten ? 1 : 0);
  if (voters >= health_check.members.quorum()) return {};
  std::string text = "it knows of " + std::to_string(voters) + " replicas that can vote, and " +
                     std::to_string(health_check.members.quorum()) + " are needed";
  std::size_t listed = 0;
  const auto list = [&](ReplicaId peer, const std::string& what) {
    if (listed++ < kPeersListedMax) text += "; replica " + std::to_string(raw(peer)) + what;
  };
  for (const ReplicaId peer : rejoining) list(peer, " has forgotten its votes");
  for (const ReplicaId peer : silent) {
    const auto failure = health_check.readings.link_failures.find(peer);
    const bool explained =
        failure != health_check.readings.link_failures.end() && !failure->second.empty();
    list(peer, explained ? " is cut off (" + failure->second + ")" : " is silent");
  }
  return text;
}

}  // namespace

std::uint64_t HealthCheck::epochs_behind() const {
  const std::uint64_t latest = status.epoch + measures.core_health.epochs_behind;
  return latest - std::min(latest, status.executed_epoch);
}

std::string HealthCheck::trouble() const {
  if (std::string text = stuck_stage(*this); !text.empty()) return text;
  if (!measures.core_health_taken) return "it is starting";
  if (const Duration age = now - *measures.core_health_taken; age >= members.timeouts().stuck)
    return "its network thread has stood still for " + in_seconds(age);
  if (std::string text = lack_of_quorum(*this); !text.empty()) return text;
  if (status.forgotten) return "it has forgotten its votes, and waits to be readmitted";
  if (status.transfer) return "it is fetching its peers' state";
  if (epochs_behind() > 1) return "it is " + std::to_string(epochs_behind()) + " epochs behind";
  // Rule F3. After a restart a replica no longer knows whether it had rejoined, so this applies to
  // the epoch that it started in too.
  if (status.executed_epoch < raw(readings.joined_in))
    return "it has not yet executed the epochs before the one that it joined";
  // The limit is more slots than all the lanes together can have in flight.
  if (const std::uint64_t slots = measures.core_health.slots_behind;
      slots > 3 * members.settings.checkpoint_slots * members.size())
    return "it is " + std::to_string(slots) + " slots behind";
  const Duration closing = measures.core_health.closing_for;
  if (closing < members.timeouts().stuck) return {};
  return "epoch " + std::to_string(status.epoch) + " has been closing for " + in_seconds(closing) +
         ": messages may take longer than progress_timeout_ms allows";
}

}  // namespace fnf
