// What policy does with each message of a peer: it charges for it, and then drops it, keeps it for
// later, answers it, or delivers it to the core.
#include "base/overloaded.h"
#include "protocol/policy/policy.h"

namespace fnf {

void Policy::on_message(Instant now, PeerMessage message) {
  charge(now, message);
  route(now, std::move(message));
}

// Whether a correct leader may have proposed this slot, in an epoch that we keep or are about to
// enter.
bool Policy::is_plausible(const Slot& slot) const {
  const std::uint64_t reach = 3 * core_.members.settings.checkpoint_slots;
  if (slot.epoch == core_.epoch() + 1) return raw(slot.index) <= reach;
  const Lane* lane = core_.find_lane(slot);
  return lane != nullptr &&
         slot.index <= std::max(lane->committed(), lane->low_watermark()) + reach;
}

// Where votes go to everyone, we often have a certificate before its leader's copy arrives.
bool Policy::is_leaders_copy(ReplicaId from, const Certificate& certificate) {
  const Slot& slot = certificate.header.slot;
  return core_.may_vote_to_all() && from == slot.leader && is_plausible(slot) &&
         rate_limiter_.is_first_certificate(from, certificate.phase, slot);
}

// Rule A1. A peer pays nothing for a batch or a chunk that we asked for, or for the first copy of
// what a correct replica sends for each slot anyway.
bool Policy::is_free(ReplicaId from, const Message& message, std::size_t bytes) {
  if (const auto* state = std::get_if<StateMessage>(&message))
    return std::holds_alternative<Chunk>(state->body) && rate_limiter_.take_prepaid(from);
  if (accounts_[from].suspect) return false;
  if (const auto* batch = std::get_if<Batch>(&message)) {
    const Slot& slot = batch->header.slot;
    return (is_plausible(slot) && rate_limiter_.is_first_copy(from, slot)) ||
           rate_limiter_.take_prepaid(from);
  }
  if (bytes > kKiB) return false;  // Votes and certificates of so few replicas are smaller.
  if (const auto* certificate = std::get_if<Certificate>(&message))
    return !core_.wants(*certificate) && is_leaders_copy(from, *certificate);
  const auto* vote = std::get_if<Vote>(&message);
  if (vote == nullptr || !core_.may_vote_to_all()) return false;
  const Slot& slot = vote->header.slot;
  return slot.leader != core_.self && is_plausible(slot) &&
         rate_limiter_.is_first_vote(from, vote->phase, slot);
}

void Policy::charge(Instant now, const PeerMessage& message) {
  Duration cost = PeerRateLimiter::of_parsing(message->message, message->bytes);
  if (!is_free(message->from, message->message, message->bytes))
    cost += PeerRateLimiter::of(message->message, message->bytes);
  if (cost > Duration()) rate_limiter_.charge(now, message->from, cost, message->permit);
}

void Policy::route(Instant now, PeerMessage message) {
  const Message& body = message->message;
  const Epoch epoch = epoch_of(body);
  if (const auto* state = std::get_if<StateMessage>(&body)) {
    // The upkeep stage handles these. But a peer that wants a snapshot may need a new epoch for it.
    if (std::holds_alternative<FetchOffer>(state->body))
      rejoin_requests_.on_snapshot_sought(message->from, epoch);
    return;
  }
  peers_.heard(now, message->from, epoch);
  const bool timely = epoch <= core_.epoch() || std::holds_alternative<Closing>(body);
  if (std::holds_alternative<Heartbeat>(body) || (timely && !core_.checking_journal())) {
    receive(now, message);
  } else if (timely || epoch == core_.epoch() + 1) {
    early_.keep(std::move(message));
  } else {
    ask_.reject(Reject::future_epoch, message->from);
  }
}

void Policy::route(Instant now, Submitted submitted) {
  const Epoch epoch = submitted.origin.epoch;
  if (epoch <= core_.epoch() && !core_.checking_journal()) {
    current_->add(now, std::move(submitted));
  } else if (epoch <= core_.epoch() + 1) {
    early_.keep(std::move(submitted));
  } else {
    ask_.reject(Reject::future_epoch);
  }
}

void Policy::deliver_for_check(const PeerMessage& message) {
  PeerAccounts::Account& account = accounts_[message->from];
  if (ask_.deliver(message, account.suspect)) ++account.waiting_checks;
}

// A message that the core is sure to refuse costs no check. It is delivered without using up any
// limit, so that the core counts the reason.
void Policy::receive(Instant now, const PeerMessage& message) {
  const ReplicaId from = message->from;
  const bool suspect = accounts_[from].suspect;
  const bool current = epoch_of(message->message) == core_.epoch();
  const bool voting = current && core_.may_vote();
  const auto allows_check = [&] { return accounts_.allows_check(now, from); };
  const auto on_certified = [&](bool wanted) {
    if (wanted && !allows_check()) return;
    if (wanted) rate_limiter_.charge(now, from, rate_limiter_.of_certificate(), message->permit);
    deliver_for_check(message);
  };
  const auto on_round_message = [&](const auto& body) {
    if (voting && !allows_check()) return;
    if (voting && core_.changer().agreement.wants(from, body) &&
        !current_->take_round_check(now, from))
      return;
    deliver_for_check(message);
  };
  std::visit(
      Overloaded{
          // The connection's permits limit how many batches and bundles wait for the verifier.
          [&](const Batch& batch) {
            if (core_.find_lane(batch.header.slot) == nullptr || allows_check())
              ask_.deliver(message, suspect);
          },
          [&](const Forward& forward) {
            if (!current) return ask_.reject(Reject::stale_epoch, from);
            const Origin::Kind kind = forward.timed ? Origin::Kind::timed : Origin::Kind::forwarded;
            if (allows_check())
              ask_.check({{forward.bundle}, {kind, forward.epoch, from}, message->permit});
          },
          [&](const Vote& vote) {
            if (ask_.deliver(message, suspect)) current_->collector.add(now, from, vote);
          },
          [&](const Certificate& certificate) { on_certified(core_.wants(certificate)); },
          [&](const Closing& closing) { on_certified(core_.catch_up().wants(closing)); },
          // A suspect may send us its own EPOCH-CHANGE, but no other replica's.
          [&](const EpochChange& change) {
            if (voting && !allows_check()) return;
            if (voting && suspect && !core_.changer().epoch_changes.is_first_offer(from, change))
              return ask_.reject(Reject::over_limit, from);
            deliver_for_check(message);
          },
          [&](const RoundChange& change) { on_round_message(change); },
          [&](const NewEpoch& proposal) { on_round_message(proposal); },
          [&](const Heartbeat& heartbeat) { on_heartbeat(now, message, heartbeat); },
          [&](const auto& other) {
            if constexpr (requires { server_.serve(now, from, other); }) {
              server_.serve(now, from, other);
            } else {
              ask_.deliver(message, suspect);
            }
          },
      },
      message->message);
}

void Policy::on_heartbeat(Instant now, const PeerMessage& message, const Heartbeat& heartbeat) {
  const ReplicaId from = message->from;
  if (heartbeat.committed.size() == core_.members.size()) {
    if (heartbeat.nonce && heartbeat.nonce != peers_.nonce(from))
      ask_.note(EventKind::peer_forgot, {heartbeat.epoch, from, {}});
    peers_.on_heartbeat(now, from, heartbeat);
    const auto is_idle = [&](ReplicaId leader) {
      const Lane& lane = core_.history().current().lane(leader);
      return lane.highest() == lane.committed();
    };
    const bool idle = measures_peers() && !core_.changer().left() &&
                      std::ranges::all_of(core_.members.ids(), is_idle);
    round_trips_.on_heartbeat(now, from, heartbeat, idle);
    judge_.on_heartbeat(from, heartbeat);
  }
  if (heartbeat.question) ask_.send_mark(from, *heartbeat.question, current_->leader.announced());
  ask_.deliver(message, accounts_[from].suspect);
  follow_core(now);
}

}  // namespace fnf
