#include "protocol/messages/digests.h"
#include "protocol/verify/verifier.h"
#include "sim/attacks/attacks.h"
#include "sim/counter_application.h"

namespace fnf::sim {
namespace {

// Just enough correct replicas see what the engine says. The others get another batch or cut for
// each slot, another report and another closing, and whatever certificates their votes can make.
class Equivocation final : public Attack {
 public:
  explicit Equivocation(Traitor& traitor)
      : traitor_(traitor),
        plot_(traitor.plot),
        verifier_(plot_.members, application_, plot_.signatures) {}

  bool on_send(ReplicaId to, Message& message) override {
    if (!plot_.is_spare(to)) return true;
    if (auto* batch = std::get_if<Batch>(&message);
        batch != nullptr && batch->header.slot.leader == traitor_.self) {
      *batch = shadow_of(*batch).batch;
    } else if (const auto* certificate = std::get_if<Certificate>(&message)) {
      return certificate->header.slot.leader != traitor_.self;
    } else if (auto* change = std::get_if<EpochChange>(&message);
               change != nullptr && change->sender == traitor_.self) {
      true_report_ = digest_of(*change);
      *change = plot_.sign(EpochChange{change->epoch, traitor_.self});
      other_report_ = digest_of(*change);
    } else if (auto* proposal = std::get_if<NewEpoch>(&message)) {
      if (proposal->value.round != proposal->round) return false;
      std::replace(proposal->value.epoch_changes.begin(), proposal->value.epoch_changes.end(),
                   true_report_, other_report_);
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
    // Once in an epoch it asks for a second vote too.
    if (fresh && vote->phase == Phase::prepare && vote->header.slot.index == SlotIndex{1}) {
      traitor_.send(from, found->second.original);
    }
    if (const auto certificate = plot_.certify(vote->phase, vote->header, shares)) {
      for (const auto& [voter, share] : shares) traitor_.send(voter, *certificate);
    }
    return false;
  }

  // Clients get one lie from all the faulty replicas.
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

  // It must be as valid as the original, and use up the quota only if that does.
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

  Traitor& traitor_;
  Plot& plot_;
  const CounterApplication application_;  // Junk has no request for it to route.
  Verifier verifier_;
  std::map<Slot, Shadow> shadows_;
  Digest true_report_{};
  Digest other_report_{};
};

}  // namespace

std::unique_ptr<Attack> make_equivocation(Traitor& traitor) {
  return std::make_unique<Equivocation>(traitor);
}

}  // namespace fnf::sim
