#include "sim/aims.h"

#include <array>

namespace fnf::sim {
namespace {

template <class Kind>
bool is(const Message& message) {
  return std::holds_alternative<Kind>(message);
}

template <Phase Wanted>
bool certifies(const Message& message) {
  const auto* certificate = std::get_if<Certificate>(&message);
  return certificate != nullptr && certificate->phase == Wanted;
}

template <class Body>
bool tells(const Message& message) {
  const auto* state = std::get_if<StateMessage>(&message);
  return state != nullptr && std::holds_alternative<Body>(state->body);
}

constexpr auto kAims = std::to_array<Aim>({
    {"aimed_at_batch", {}, is<Batch>},
    {"aimed_at_prepared_certificate", {}, certifies<Phase::prepare>},
    {"aimed_at_commit_certificate", {}, certifies<Phase::commit>},
    {"aimed_at_checkpoint", EventKind::checkpoint_stable},
    {"aimed_at_repair", EventKind::lane_stalled},
    {"aimed_at_call", {}, is<EpochChangeRequest>},
    {"aimed_at_leaving", EventKind::epoch_left},
    {"aimed_at_epoch_change", {}, is<EpochChange>},
    {"aimed_at_new_epoch", {}, is<NewEpoch>},
    {"aimed_at_echo", EventKind::closing_prepared},
    {"aimed_at_lock", EventKind::closing_locked},
    {"aimed_at_attempt_change", {}, is<RoundChange>},
    {"aimed_at_decision", EventKind::closing_decided},
    {"aimed_at_pruning", EventKind::epoch_dropped},
    {"aimed_at_offer", {}, tells<Offer>, true},
    {"aimed_at_transfer", EventKind::transfer_begun, nullptr, true},
    {"aimed_at_donor", {}, tells<Chunk>, true},
    {"aimed_at_install", EventKind::state_installed, nullptr, true},
    {"aimed_at_rejoining", EventKind::rejoined, nullptr, true},
});

}  // namespace

std::span<const Aim> all_aims() { return kAims; }

}  // namespace fnf::sim
