#include "gateway/writes_in_flight.h"

#include <algorithm>

namespace fnf::gateway {

bool WritesInFlight::settled_through(std::uint32_t stream, std::uint64_t request) const {
  const std::deque<std::uint64_t>& unsettled = streams_[stream].unsettled;
  return unsettled.empty() || unsettled.front() > request;
}

// It is enough to remember the last write to each slot, because any unsettled writes before it are
// on the same stream.
void WritesInFlight::find_predecessors(const KeyUses& uses, bool only_for_writes,
                                       Predecessors& found) const {
  found.resize(streams_.size());
  const auto add = [&](Write write) {
    found[write.stream] = std::max(found[write.stream], write.request);
  };
  for (const KeyUse use : uses) {
    if (only_for_writes && !use.writes) continue;
    add(last_writes_[KeyUse::kEveryKey]);
    add(last_writes_[use.slot]);
    if (use.slot != KeyUse::kEveryKey) continue;
    for (std::uint32_t stream = 0; stream < streams_.size(); ++stream) {
      if (!streams_[stream].unsettled.empty()) add({streams_[stream].unsettled.back(), stream});
    }
  }
}

std::optional<std::uint32_t> WritesInFlight::stream_after(const Predecessors& predecessors,
                                                          std::uint32_t preferred) const {
  std::optional<std::uint32_t> required;
  for (std::uint32_t stream = 0; stream < predecessors.size(); ++stream) {
    if (settled_through(stream, predecessors[stream])) continue;
    if (required) return std::nullopt;
    required = stream;
  }
  return required.value_or(preferred);
}

bool WritesInFlight::are_settled(const Predecessors& predecessors) const {
  for (std::uint32_t stream = 0; stream < predecessors.size(); ++stream) {
    if (!settled_through(stream, predecessors[stream])) return false;
  }
  return true;
}

bool WritesInFlight::follows_several(const KeyUses& uses) const {
  std::uint64_t first = 0;
  for (const KeyUse use : uses) {
    const Write write = last_writes_[use.slot];
    if (write.request == first || settled_through(write.stream, write.request)) continue;
    if (first != 0) return true;
    first = write.request;
  }
  return false;
}

void WritesInFlight::on_sent(std::uint32_t stream, std::uint64_t request, const KeyUses& uses) {
  ++streams_[stream].unanswered;
  if (std::ranges::none_of(uses, &KeyUse::writes)) return;
  streams_[stream].unsettled.push_back(request);
  for (const KeyUse use : uses) {
    if (use.writes) last_writes_[use.slot] = {request, stream};
  }
}

void WritesInFlight::on_result(std::uint32_t stream, std::uint64_t request, Outcome outcome) {
  --streams_[stream].unanswered;
  if (outcome == Outcome::unknown) return;
  std::deque<std::uint64_t>& unsettled = streams_[stream].unsettled;
  const auto [own, later] = std::equal_range(unsettled.begin(), unsettled.end(), request);
  // An answer settles the earlier writes on its stream too, unless the request was never sent.
  unsettled.erase(outcome == Outcome::not_executed ? own : unsettled.begin(), later);
}

std::vector<std::uint32_t> WritesInFlight::streams_in_doubt() const {
  std::vector<std::uint32_t> found;
  for (std::uint32_t stream = 0; stream < streams_.size(); ++stream) {
    if (streams_[stream].unanswered == 0 && !streams_[stream].unsettled.empty())
      found.push_back(stream);
  }
  return found;
}

}  // namespace fnf::gateway
