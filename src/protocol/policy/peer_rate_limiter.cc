#include "protocol/policy/peer_rate_limiter.h"

#include "base/costs.h"
#include "base/overloaded.h"

namespace fnf {

namespace {

using namespace std::chrono_literals;

// All peers together earn one part in this many of the time that passes.
constexpr std::int64_t kPartsOfACore = 32;
constexpr unsigned kPrepaidMax = 64;

}  // namespace

PeerRateLimiter::PeerRateLimiter(const Membership& members, Instant now)
    : members_(members),
      savings_max_(std::max<Duration>(16ms, members.timeouts().waste_burst / (members.size() - 1))),
      last_tick_(now),
      accounts_(members.size(), Account{{}, savings_max_, {}}) {}

Duration PeerRateLimiter::of_frame(std::size_t bytes) {
  return cost::kFrame + cost::kReceivedByte * static_cast<std::int64_t>(bytes);
}

// A faulty client can make a correct peer relay large bundles, so their bytes count for less.
Duration PeerRateLimiter::of_forward(std::size_t bytes) {
  return of_frame(bytes / 4) + cost::kSignature;
}

Duration PeerRateLimiter::of_certificate() const {
  const bool plain = members_.settings.certificates == Certificates::ed25519;
  return plain ? cost::kSignature * members_.quorum() : cost::kCertificate;
}

// Faulty replicas can vary a quorum of plain signatures by making their own anew.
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

void PeerRateLimiter::charge(ReplicaId peer, Duration cost, const Permit& permit) {
  Account& account = accounts_[raw(peer)];
  account.charged += cost;
  // A Permit may own nothing, so only its count tells whether there is one.
  if (account.charged > account.earned && permit.use_count() > 0)
    account.held.emplace_back(account.charged, permit);
}

void PeerRateLimiter::earn(Account& account, Duration amount) const {
  account.earned = std::min(account.earned + amount, account.charged + savings_max_);
  while (!account.held.empty() && account.held.front().first <= account.earned)
    account.held.pop_front();
}

// With a little more, from which a correct peer saves.
void PeerRateLimiter::refund(ReplicaId peer, Duration cost) {
  earn(accounts_[raw(peer)], cost + cost / 16);
}

void PeerRateLimiter::cancel(ReplicaId peer, Duration cost) { earn(accounts_[raw(peer)], cost); }

bool PeerRateLimiter::is_first_copy(ReplicaId peer, const Slot& slot) {
  Slot& last = accounts_[raw(peer)].last_proposal;
  if (slot.leader != peer || slot <= last) return false;
  last = slot;
  return true;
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

void PeerRateLimiter::refund_votes() {
  for (const ReplicaId peer : members_.ids()) refund(peer, of_frame(kKiB / 8));
}

void PeerRateLimiter::on_tick(Instant now) {
  const Duration elapsed = now - std::exchange(last_tick_, now);
  // However many share the core, each must afford what rules W3 and W4 have it send to a leader.
  const Duration largest_forward = of_forward(batch_bytes_limit(members_.settings));
  const Duration amount = elapsed / kPartsOfACore / (members_.size() - 1) +
                          elapsed / (members_.timeouts().largest_forward / largest_forward + 1);
  for (Account& account : accounts_) earn(account, amount);
}

}  // namespace fnf
