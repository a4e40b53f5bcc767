#include "transfer/digest_watch.h"

#include "base/codec.h"
#include "fnf/error.h"

namespace fnf {

namespace {

constexpr std::size_t kEpochsRemembered = 8;

[[noreturn]] void throw_diverged(const std::vector<ReplicaId>& peers, Epoch ended,
                                 std::size_t bucket) {
  std::string names;
  for (const ReplicaId peer : peers)
    names += (names.empty() ? "" : ", ") + std::to_string(raw(peer));
  throw Error("its results have diverged from those of replicas " + names + " in bucket " +
              std::to_string(bucket) + ", by the end of epoch " + std::to_string(raw(ended)) +
              ". Its application is not deterministic, or differs from theirs. Fix that, and "
              "delete `state` in its data folder: it will then be rebuilt");
}

}  // namespace

bool DigestWatch::remember(ReplicaId replica, Epoch epoch, ResultDigests digests) {
  Recent& recent = recent_[raw(replica)];
  const bool fresh = recent.insert({epoch, std::move(digests)}).second;
  if (recent.size() > kEpochsRemembered) recent.erase(recent.begin());
  return fresh;
}

const ResultDigests* DigestWatch::find(ReplicaId replica, Epoch epoch) const {
  const auto found = recent_[raw(replica)].find(epoch);
  return found == recent_[raw(replica)].end() ? nullptr : &found->second;
}

void DigestWatch::add_own(Epoch epoch, const std::vector<Digest>& buckets) {
  ResultDigests digests;
  for (const Digest& digest : buckets) digests.buckets.push_back(ByteReader(view(digest)).u64());
  remember(outbox_.self, epoch, std::move(digests));
  announce();
  for (const ReplicaId peer : outbox_.members.ids()) compare(peer, epoch);
}

void DigestWatch::add(ReplicaId from, Epoch epoch, ResultDigests digests) {
  if (digests.buckets.size() != outbox_.members.buckets()) return outbox_.reject(Reject::malformed);
  if (remember(from, epoch, std::move(digests))) compare(from, epoch);
}

void DigestWatch::compare(ReplicaId peer, Epoch epoch) {
  const ResultDigests* ours = find(outbox_.self, epoch);
  const ResultDigests* theirs = find(peer, epoch);
  if (ours == nullptr || theirs == nullptr) return;

  const Epoch ended{raw(epoch) - 1};
  bool noted = false;
  for (std::size_t bucket = 0; bucket < ours->buckets.size(); ++bucket) {
    const std::uint64_t digest = theirs->buckets[bucket];
    if (digest == ours->buckets[bucket]) continue;
    if (!std::exchange(noted, true)) outbox_.note(EventKind::results_differ, ended, peer, bucket);
    std::vector<ReplicaId> agreeing = outbox_.members.ids();
    std::erase_if(agreeing, [&](ReplicaId other) {
      const ResultDigests* others = find(other, epoch);
      return others == nullptr || others->buckets[bucket] != digest;
    });
    if (agreeing.size() >= outbox_.members.weak_quorum()) throw_diverged(agreeing, ended, bucket);
  }
}

void DigestWatch::announce() {
  const Recent& own = recent_[raw(outbox_.self)];
  if (!own.empty()) outbox_.broadcast({own.rbegin()->first, own.rbegin()->second});
}

void DigestWatch::on_tick() {
  if (++ticks_ % kTicksPerTimeout == 0) announce();
}

}  // namespace fnf
