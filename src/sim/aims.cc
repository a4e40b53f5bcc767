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

constexpr auto kAims = std::to_array<Aim>({
    {"aimed_at_batch", {}, is<Batch>},
    {"aimed_at_prepared_certificate", {}, certifies<Phase::prepare>},
    {"aimed_at_commit_certificate", {}, certifies<Phase::commit>},
    {"aimed_at_checkpoint", EventKind::checkpoint_stable},
    {"aimed_at_repair", EventKind::lane_stalled},
});

}  // namespace

std::span<const Aim> all_aims() { return kAims; }

}  // namespace fnf::sim
