#include "protocol/policy/mempool.h"

#include <algorithm>

namespace fnf {
namespace {

std::size_t bytes_in_batch(const Bundle& bundle) {
  return bundle.bytes.size() + kRequestOverheadBytesMax;
}

}  // namespace

void Mempool::Load::add(const Bundle& bundle) {
  bytes += bytes_in_batch(bundle);
  requests += bundle.requests;
}

void Mempool::Load::remove(const Bundle& bundle) {
  bytes -= bytes_in_batch(bundle);
  requests -= bundle.requests;
}

bool Mempool::add(const Verified<Bundle>& bundle, Permit permit) {
  // If it stayed in a peer's queue, the client's next bundles would overtake it.
  if (const auto queued = queued_.find(bundle->leaf);
      queued != queued_.end() && queued->second.peer)
    dequeue(*bundle);
  return enqueue({false, bundle->client}, bundle, std::move(permit));
}

bool Mempool::add_forwarded(const PublicKey& peer, const Verified<Bundle>& bundle) {
  return enqueue({true, peer}, bundle, {});
}

bool Mempool::enqueue(const Sender& sender, const Verified<Bundle>& bundle, Permit permit) {
  if (queued_.contains(bundle->leaf) || uncommitted_.contains(bundle->leaf)) return true;
  const std::size_t bytes = bytes_in_batch(*bundle);
  if (total_.bytes + bytes > kBytesMax) return false;
  Load& load = loads_[sender];
  if (load.bytes > 0 && load.bytes + bytes > (sender.peer ? kBytesPerPeerMax : kBytesPerClientMax))
    return false;
  (sender.peer ? forwarded_ : clients_).push(sender.key, {bundle, std::move(permit)});
  queued_.emplace(bundle->leaf, sender);
  load.add(*bundle);
  total_.add(*bundle);
  if (!sender.peer) of_clients_.add(*bundle);
  return true;
}

void Mempool::dequeue(const Bundle& bundle) {
  const auto queued = queued_.extract(bundle.leaf);
  if (!queued) return;
  const Sender& sender = queued.mapped();
  const auto load = loads_.find(sender);
  load->second.remove(bundle);
  if (load->second.bytes == 0) loads_.erase(load);
  total_.remove(bundle);
  if (!sender.peer) of_clients_.remove(bundle);
  const auto same = [&](const Waiting& waiting) { return waiting.bundle->leaf == bundle.leaf; };
  (sender.peer ? forwarded_ : clients_).extract(sender.key, same);
}

// A bundle that has committed already is taken again, because its forwarder began to time it after
// that commit and waits to see it once more. The forwarder will see one that is still uncommitted.
void Mempool::add_timed(ReplicaId forwarder, const Verified<Bundle>& bundle) {
  if (uncommitted_.contains(bundle->leaf)) return;
  if (timed_.size(forwarder) > 0)
    timed_.extract(forwarder, [](const auto& /*older*/) { return true; });
  timed_.push(forwarder, bundle);
}

bool Mempool::has_in_hand(const Bundle& bundle) const {
  const auto times_it = [&](ReplicaId forwarder) {
    return timed_.front(forwarder)->leaf == bundle.leaf;
  };
  return uncommitted_.contains(bundle.leaf) || timed_.next(times_it);
}

bool Mempool::has_any_for(std::size_t room) const {
  if (room > 0) return !empty();
  return !timed_.empty() || next_light();
}

bool Mempool::fills_a_batch() const {
  return of_clients_.requests >= settings_.batch_requests_max ||
         of_clients_.bytes >= settings_.batch_bytes_max;
}

std::vector<Verified<Bundle>> Mempool::take_batch(std::size_t room) {
  Filling batch;
  if (queues_passed_over_) take_queued(batch, room);
  const bool queues_served = !batch.bundles.empty();
  take_timed(batch);
  const std::size_t before = batch.bundles.size();
  take_queued(batch, room);
  queues_passed_over_ = !queues_served && batch.bundles.size() == before && !queued_.empty();
  if (room > 0) overdraft_ = 0;
  take_light(batch);
  return std::move(batch.bundles);
}

void Mempool::take_timed(Filling& batch) {
  while (!timed_.empty()) {
    const ReplicaId forwarder = timed_.next();
    if (!take(timed_.front(forwarder), batch)) return;
    timed_.end_turn(forwarder);
  }
}

void Mempool::take_queued(Filling& batch, std::size_t room) {
  while (!queued_.empty() && batch.weight() < room) {
    const bool peers_turn =
        clients_.empty() || (!forwarded_.empty() && client_turns_ >= kTurnsPerForward);
    FairQueue<PublicKey, Waiting>& queue = peers_turn ? forwarded_ : clients_;
    const PublicKey key = queue.next();
    if (!take(queue.front(key).bundle, batch)) return;
    queue.end_turn(key);
    client_turns_ = peers_turn ? 0 : std::min(client_turns_ + 1, kTurnsPerForward);
  }
}

// Light keys have their own place in the circle, so that serving them costs no heavy key its turn.
std::optional<PublicKey> Mempool::next_light() const {
  if (overdraft_ >= kOverdraftMax) return std::nullopt;
  return clients_.next_after(last_light_, [&](const PublicKey& key) {
    return loads_.at({false, key}).weight() <= kLightMax;
  });
}

void Mempool::take_light(Filling& batch) {
  while (const std::optional<PublicKey> key = next_light()) {
    const std::size_t before = batch.weight();
    if (!take(clients_.front(*key).bundle, batch)) return;
    last_light_ = *key;
    overdraft_ += batch.weight() - before;
  }
}

bool Mempool::take(Verified<Bundle> bundle, Filling& batch) {
  const bool fits = batch.bytes + bytes_in_batch(*bundle) <= settings_.batch_bytes_max &&
                    batch.requests + bundle->requests <= settings_.batch_requests_max;
  if (!fits && !batch.bundles.empty()) return false;
  timed_.erase_if([&](const Verified<Bundle>& timed) { return timed->leaf == bundle->leaf; });
  dequeue(*bundle);
  uncommitted_.insert(bundle->leaf);
  batch.add(*bundle);
  batch.bundles.push_back(std::move(bundle));
  return true;
}

void Mempool::on_committed(const ParsedBatch& batch) {
  for (const BundleSummary& bundle : batch.contents) uncommitted_.erase(bundle.leaf);
}

}  // namespace fnf
