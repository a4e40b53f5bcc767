#include "protocol/messages/digests.h"
#include "protocol/verify/verifier.h"
#include "sim/attacks/attacks.h"
#include "sim/counter_application.h"

namespace fnf::sim {
namespace {

// Tells different replicas different things. Just enough correct replicas for a quorum get the
// engine's real messages. The others get a different batch or cut for each slot, a different
// EPOCH-CHANGE and NEW-EPOCH, and any certificates that their votes can make.
class Equivocation final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId to, Message& message) override {
    if (!plot_.is_spare(to)) return true;
    if (auto* batch = std::get_if<Batch>(&message);
        batch != nullptr && batch->header.slot.leader == traitor_.self) {
      *batch = shadow_of(*batch).batch;
    } else if (const auto* certificate = std::get_if<Certificate>(&message)) {
      return certificate->header.slot.leader != traitor_.self;
    } else if (auto* change = std::get_if<EpochChange>(&message);
               change != nullptr && change->sender == traitor_.self) {
      true_change_ = digest_of(*change);
      *change = plot_.sign(EpochChange{change->epoch, traitor_.self});
      other_change_ = digest_of(*change);
    } else if (auto* proposal = std::get_if<NewEpoch>(&message)) {
      if (proposal->value.round != proposal->round) return false;
      std::ranges::replace(proposal->value.epoch_changes, true_change_, other_change_);
    } else {
      return true;
    }
    traitor_.fire();
    return true;
  }

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* vote = std::get_if<Vote>(&message);
    const auto found = vote != nullptr ? shadows_.find(vote->header.slot) : shadows_.end();
    if (found == shadows_.end() || found->second.batch.header != vote->header) return true;
    auto& shares = found->second.shares[vote->phase];
    const bool fresh = shares.insert_or_assign(from, vote->share).second;
    // Once in each epoch, send the real batch too, to see whether the replica votes twice.
    if (fresh && vote->phase == Phase::prepare && vote->header.slot.index == SlotIndex{1}) {
      traitor_.send(from, found->second.original);
    }
    if (const auto certificate = plot_.certify(vote->phase, vote->header, shares)) {
      for (const auto& [voter, share] : shares) traitor_.send(voter, *certificate);
    }
    return false;
  }

  // All faulty replicas give a client the same wrong result.
  void on_reply(Replies& replies) override {
    for (Run& run : replies.runs) run.results.back() ^= 1;
  }

  void on_event(const Event& event) override {
    if (event.kind == EventKind::epoch_entered) shadows_.clear();
  }

 private:
  struct Shadow {
    Batch original;
    Batch batch;
    std::map<Phase, std::map<ReplicaId, Bytes>> shares;
  };

  // Returns the conflicting batch for this slot. It must be as valid as the original, and use up
  // quota only if the original does.
  const Shadow& shadow_of(const Batch& batch) {
    const Slot& slot = batch.header.slot;
    const auto [place, fresh] = shadows_.try_emplace(slot);
    if (!fresh) return place->second;
    place->second.original = batch;
    std::vector<Verified<Bundle>> bundles;
    if (const auto first = parse_bundle(ByteReader(batch.bundles.view()).sized())) {
      const auto junk = verifier_.check(plot_.junk_bundle(slot.epoch, first->head.session.bucket));
      bundles.push_back(std::get<Verified<Bundle>>(junk));
    }
    Cut cut = batch.cut;
    for (SlotIndex& end : cut) end = SlotIndex{raw(end) / 2};
    place->second.batch = *Verifier::assemble(slot, cut, bundles);
    return place->second;
  }

  const CounterApplication application_;  // Never consulted: junk has only withdrawn requests.
  Verifier verifier_{plot_.members, application_, plot_.signatures};
  std::map<Slot, Shadow> shadows_;
  Digest true_change_{};
  Digest other_change_{};
};

}  // namespace

const MakeAttack make_equivocation = make_attack<Equivocation>;

}  // namespace fnf::sim
