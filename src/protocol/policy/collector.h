#pragma once

#include <map>
#include <utility>

#include "protocol/context.h"

namespace fnf {

// Gathers votes until a quorum of them can be combined. Its owner passes on only the votes that it
// has a use for, which bounds the memory.
class Collector {
 public:
  explicit Collector(Context& context) : context_(context) {}

  // Counts one vote per signer, phase and slot.
  void add(ReplicaId signer, Vote vote);

  // Drops the bad shares of a failed combination, and tries again with others.
  void on_combined(const SharesCombined& result);

  // A suspect's share is used only if the others have made no quorum within T/4 (rule V3).
  void on_tick();

  // Drops each tally whose phase and slot `obsolete` accepts.
  template <class Predicate>
  void drop_if(Predicate obsolete) {
    std::erase_if(tallies_, [&](const auto& entry) {
      return obsolete(entry.first.first, entry.first.second);
    });
  }

 private:
  static constexpr std::size_t kShareBytesMax = 256;

  struct Tally {
    std::map<ReplicaId, Vote> votes;
    bool combining = false;
    unsigned ticks = 0;
  };

  void try_to_combine(Tally& tally, bool with_suspects);

  Context& context_;
  std::map<std::pair<Phase, Slot>, Tally> tallies_;
};

}  // namespace fnf
