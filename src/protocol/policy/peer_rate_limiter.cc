#include "protocol/policy/peer_rate_limiter.h"

#include "base/costs.h"
#include "base/overloaded.h"
#include "protocol/messages/wire.h"

namespace fnf {

namespace {

using namespace std::chrono_literals;

// All peers together may waste one part in this many of a core.
constexpr std::int64_t kPartsOfACore = 32;
constexpr unsigned kPrepaidMax = 64;

// The share of a core that one peer may waste. However many peers there are, each must also be able
// to afford the bundles that rules W3 and W4 make it send to a leader.
double share_of_a_core(const Membership& members) {
  const std::chrono::duration<double> largest_forward =
      PeerRateLimiter::of_forward(batch_bytes_limit(members.settings));
  return 1.0 / kPartsOfACore / (members.size() - 1) +
         largest_forward / members.timeouts().largest_forward;
}

// The size of the one large field that a message may have, which costs little to parse.
std::size_t payload_bytes(const Message& message) {
  return std::visit(Overloaded{
                        [](const Batch& batch) { return batch.bundles.size(); },
                        [](const Forward& forward) { return forward.bundle.size(); },
                        [](const StateMessage& state) {
                          const auto* chunk = std::get_if<Chunk>(&state.body);
                          return chunk != nullptr ? chunk->bytes.size() : 0;
                        },
                        [](const auto& /*other*/) { return std::size_t{0}; },
                    },
                    message);
}

std::int64_t items_in(const Message& message) {
  if (const auto* change = std::get_if<EpochChange>(&message))
    return std::ssize(change->certificates);
  std::int64_t items = 0;
  if (const auto* closing = std::get_if<Closing>(&message)) {
    for (const LaneEnding& ending : closing->endings) items += 1 + std::ssize(ending.slots);
  }
  return items;
}

}  // namespace

PeerRateLimiter::PeerRateLimiter(const Membership& members)
    : members_(members),
      stretch_(1 / share_of_a_core(members)),
      burst_(stretched(
          std::max<Duration>(16ms, members.timeouts().waste_burst / (members.size() - 1)))),
      accounts_(members.size()) {}

Duration PeerRateLimiter::of_frame(std::size_t bytes) {
  return cost::kFrame + cost::kReceivedByte * static_cast<std::int64_t>(bytes);
}

// Whatever encoding the message again does not bring back was padding.
Duration PeerRateLimiter::of_parsing(const Message& message, std::size_t bytes) {
  constexpr std::size_t kFreeBytes = 8 * kKiB;
  const std::size_t payload = payload_bytes(message);
  if (bytes <= payload + kFreeBytes) return {};
  const std::size_t fields = bytes - payload - kFreeBytes;
  const std::size_t proper = payload > 0 ? 0 : std::min(fields, encode(message).size());
  return cost::kParsedItem * items_in(message) +
         cost::kParsedJunkByte * static_cast<std::int64_t>(fields - proper);
}

Duration PeerRateLimiter::of_garbled(std::size_t bytes) {
  return cost::kFrame + cost::kParsedJunkByte * static_cast<std::int64_t>(bytes);
}

// A faulty client can make a correct peer relay large bundles, so their bytes count for less.
Duration PeerRateLimiter::of_forward(std::size_t bytes) {
  return of_frame(bytes / 4) + cost::kSignature;
}

Duration PeerRateLimiter::of_certificate() const {
  const bool plain = members_.settings.certificates == Certificates::ed25519;
  return plain ? cost::kSignature * members_.quorum() : cost::kCertificate;
}

// With plain signatures a copy can still cost f checks, since faulty replicas can sign anew.
Duration PeerRateLimiter::saved_on_copy() const {
  const bool plain = members_.settings.certificates == Certificates::ed25519;
  return of_certificate() - cost::kSignature * (plain ? members_.weak_quorum() - 1 : 0);
}

Duration PeerRateLimiter::of(const Message& message, std::size_t bytes) {
  return std::visit(
      Overloaded{
          [&](const Forward& /*forward*/) { return of_forward(bytes); },
          [&](const RoundChange& /*change*/) { return of_frame(bytes) + cost::kSignature; },
          [&](const NewEpoch& proposal) {
            return of_frame(bytes) + cost::kSignature * std::ssize(proposal.justification);
          },
          [&](const auto& /*other*/) { return of_frame(bytes); },
      },
      message);
}

Duration PeerRateLimiter::time_to_earn(const Membership& members, Duration cost) {
  return cost * kPartsOfACore * (members.size() - 1);
}

void PeerRateLimiter::charge(Instant now, ReplicaId peer, Duration cost, const Permit& permit) {
  Account& account = accounts_[raw(peer)];
  account.bucket.charge(now, stretched(cost));
  account.charged += stretched(cost);
  // A permit may own nothing, so only its count tells whether there is one.
  if (!account.bucket.allows(now, burst_) && permit.use_count() > 0)
    account.held.emplace_back(account.charged, permit);
}

// A permit is released once the peer would be within its burst but for the charges that came later.
void PeerRateLimiter::release(Instant now, Account& account) const {
  while (!account.held.empty() &&
         account.bucket.allows(now, burst_ + (account.charged - account.held.front().first))) {
    account.held.pop_front();
  }
  if (account.held.empty()) account.charged = {};
}

void PeerRateLimiter::cancel(Instant now, ReplicaId peer, Duration cost) {
  accounts_[raw(peer)].bucket.refund(now, stretched(cost));
  release(now, accounts_[raw(peer)]);
}

bool PeerRateLimiter::is_first_copy(ReplicaId peer, const Slot& slot) {
  Slot& last = accounts_[raw(peer)].last_proposal;
  if (slot.leader != peer || slot <= last) return false;
  last = slot;
  return true;
}

bool PeerRateLimiter::Latest::advance(Phase phase, const Slot& slot) {
  if (phase != Phase::prepare && phase != Phase::commit) return false;
  Slot& last = phase == Phase::prepare ? prepare : commit;
  if (slot <= last) return false;
  last = slot;
  return true;
}

bool PeerRateLimiter::is_first_vote(ReplicaId peer, Phase phase, const Slot& slot) {
  return members_.contains(slot.leader) &&
         accounts_[raw(peer)].votes[slot.leader].advance(phase, slot);
}

bool PeerRateLimiter::is_first_certificate(ReplicaId leader, Phase phase, const Slot& slot) {
  return accounts_[raw(leader)].certificates.advance(phase, slot);
}

void PeerRateLimiter::prepay(ReplicaId peer) {
  unsigned& prepaid = accounts_[raw(peer)].prepaid;
  prepaid = std::min(prepaid + 1, kPrepaidMax);
}

bool PeerRateLimiter::take_prepaid(ReplicaId peer) {
  unsigned& prepaid = accounts_[raw(peer)].prepaid;
  if (prepaid == 0) return false;
  --prepaid;
  return true;
}

void PeerRateLimiter::refund_votes(Instant now) {
  for (const ReplicaId peer : members_.ids()) refund(now, peer, of_frame(kKiB / 8));
}

void PeerRateLimiter::on_tick(Instant now) {
  for (Account& account : accounts_) release(now, account);
}

}  // namespace fnf
