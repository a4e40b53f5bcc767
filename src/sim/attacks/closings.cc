// Attacks on the epoch change.
#include <algorithm>

#include "protocol/messages/digests.h"
#include "sim/attacks/attacks.h"

namespace fnf::sim {
namespace {

// Forges the replica's EPOCH-CHANGE message. The forgery has no certificates, accuses every correct
// leader, and claims to have heard from no correct replica.
class Slander final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId /*to*/, Message& message) override {
    if (auto* change = std::get_if<EpochChange>(&message);
        change != nullptr && plot_.is_faulty(change->sender)) {
      *change = forgery_of(*change);
      traitor_.fire();
    } else if (auto* proposal = std::get_if<NewEpoch>(&message);
               proposal != nullptr && proposal->value.round == proposal->round) {
      for (Digest& digest : proposal->value.epoch_changes) {
        const auto found = plot_.forgeries.find({proposal->epoch, digest});
        if (found != plot_.forgeries.end()) digest = digest_of(found->second);
      }
    }
    return true;
  }

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* fetch = std::get_if<FetchEpochChange>(&message);
    if (fetch == nullptr || !fetch->digest) return true;
    const auto found = plot_.forgeries.find({fetch->epoch, *fetch->digest});
    if (found != plot_.forgeries.end()) traitor_.send(from, found->second);
    return true;
  }

 private:
  EpochChange forgery_of(const EpochChange& change) {
    std::vector<ReplicaId> accused = plot_.correct;
    std::sort(accused.begin(), accused.end());
    EpochChange forged =
        plot_.sign(EpochChange{change.epoch, change.sender, {}, accused, plot_.faulty});
    plot_.forgeries.erase(plot_.forgeries.begin(),
                          plot_.forgeries.lower_bound({Epoch{raw(change.epoch) - 1}, {}}));
    for (const Digest& digest : {digest_of(change), digest_of(forged)}) {
      plot_.forgeries.try_emplace({change.epoch, digest}, forged);
    }
    return forged;
  }
};

// In an epoch change, sends a correct replica's prepare or commit vote back to it with a matching
// vote of its own, but only for some replicas in each round. Some can then lock or decide while
// others cannot. It also hides its own lock in ROUND-CHANGE messages.
class Mirror final : public Attack {
 public:
  using Attack::Attack;

  bool on_send(ReplicaId /*to*/, Message& message) override {
    if (auto* change = std::get_if<RoundChange>(&message); change != nullptr && change->lock) {
      change->lock.reset();
      *change = plot_.sign(*change);
    }
    const auto* vote = std::get_if<Vote>(&message);
    return vote == nullptr || !is_epoch_change(vote->phase);
  }

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* vote = std::get_if<Vote>(&message);
    if (vote == nullptr || !is_epoch_change(vote->phase)) return true;
    // Every faulty replica draws the same lot, so they all favour the same correct replicas.
    const Slot& round = vote->header.slot;
    const std::uint64_t lot = mix(mix(mix(raw(round.epoch)) + raw(round.index)) + raw(from));
    if (lot % 4 >= (vote->phase == Phase::epoch_prepare ? 1U : 3U)) {
      traitor_.send(from, plot_.vote(traitor_.self, vote->phase, vote->header));
    }
    return true;
  }
};

// As a proposer, picks the EPOCH-CHANGE messages with the fewest certificates. It usually proposes
// just in time, and so keeps its turns as primary. Otherwise it makes the round fail in one of
// several ways. It votes only in the epochs of faulty primaries, to raise their scores.
class BadProposals final : public Attack {
 public:
  using Attack::Attack;

  bool on_receive(ReplicaId from, const Message& message) override {
    const auto* change = std::get_if<EpochChange>(&message);
    if (change != nullptr && change->sender == from) latest_[from] = *change;
    return true;
  }

  bool on_send(ReplicaId to, Message& message) override {
    if (std::holds_alternative<Vote>(message))
      return plot_.is_faulty(traitor_.configuration.primary);
    const auto* proposal = std::get_if<NewEpoch>(&message);
    if (proposal == nullptr) return true;
    if (!chosen_ || chosen_->epoch != proposal->epoch || chosen_->round != proposal->round)
      choose(*proposal);
    if (ploy_ != Ploy::to_few || !plot_.is_spare(to)) {
      const Duration delay = ploy_ == Ploy::late ? traitor_.timeout() * 3 / 10 : Duration(0);
      traitor_.after(delay,
                     [&traitor = traitor_, to, chosen = *chosen_] { traitor.send(to, chosen); });
    }
    return traitor_.fire();
  }

 private:
  enum class Ploy : std::uint8_t { to_few, unknown_message, late, ignored_lock };

  void choose(const NewEpoch& proposal) {
    chosen_ = proposal;
    const bool carried = proposal.value.round != proposal.round;
    ploy_ = carried ? Ploy::ignored_lock : static_cast<Ploy>(std::min(plot_.random.below(10U), 2U));
    if (std::optional<ClosingValue> value = worst_value(proposal)) chosen_->value = *value;
    if (ploy_ == Ploy::unknown_message) chosen_->value.epoch_changes.back() = Digest{1};
  }

  // Picks a bare quorum of messages with the fewest certificates, which favours the forgeries.
  std::optional<ClosingValue> worst_value(const NewEpoch& proposal) {
    std::map<ReplicaId, EpochChange> all = latest_;
    for (const auto& [key, forgery] : plot_.forgeries) {
      if (forgery.epoch == proposal.epoch) all[forgery.sender] = forgery;
    }
    std::vector<EpochChange> changes;
    for (const auto& [sender, change] : all) {
      if (change.epoch == proposal.epoch) changes.push_back(change);
    }
    if (changes.size() < plot_.members.quorum()) return std::nullopt;
    std::ranges::stable_sort(changes, {},
                             [](const auto& each) { return each.certificates.size(); });
    changes.resize(plot_.members.quorum());
    std::ranges::sort(changes, {}, &EpochChange::sender);
    ClosingValue value{proposal.round, {}};
    for (const EpochChange& change : changes) value.epoch_changes.push_back(digest_of(change));
    return value;
  }

  std::map<ReplicaId, EpochChange> latest_;  // Each correct replica's latest.
  std::optional<NewEpoch> chosen_;
  Ploy ploy_{};
};

}  // namespace

const MakeAttack make_slander = make_attack<Slander>;
const MakeAttack make_mirror = make_attack<Mirror>;
const MakeAttack make_bad_proposals = make_attack<BadProposals>;

}  // namespace fnf::sim
