#include "protocol/policy/mempool.h"

#include <algorithm>

namespace fnf {
namespace {

std::size_t bytes_in_batch(const Bundle& bundle) {
  return bundle.bytes.size() + kRequestOverheadBytesMax;
}

// The entry after `last`, in a circle.
template <class Map>
auto next_turn(Map& map, const typename Map::key_type& last) {
  const auto turn = map.upper_bound(last);
  return turn == map.end() ? map.begin() : turn;
}

}  // namespace

bool Mempool::add(const Verified<Bundle>& bundle, Permit permit) {
  // In a peer's queue, the client's next bundles would overtake it.
  if (const auto queued = queued_.find(bundle->leaf);
      queued != queued_.end() && queued->second.peer)
    dequeue(*bundle);
  return enqueue({false, bundle->client}, kBytesPerClientMax, bundle, std::move(permit));
}

bool Mempool::add_forwarded(const PublicKey& peer, const Verified<Bundle>& bundle) {
  return enqueue({true, peer}, kBytesPerPeerMax, bundle, {});
}

bool Mempool::enqueue(const Sender& sender, std::size_t bytes_max, const Verified<Bundle>& bundle,
                      Permit permit) {
  if (queued_.contains(bundle->leaf) || uncommitted_.contains(bundle->leaf)) return true;
  const std::size_t bytes = bytes_in_batch(*bundle);
  const auto found = queues_.find(sender);
  const std::size_t sender_bytes = found == queues_.end() ? 0 : found->second.bytes;
  if (bytes_ + bytes > kBytesMax || (sender_bytes > 0 && sender_bytes + bytes > bytes_max))
    return false;
  Queue& queue = queues_[sender];
  queue.waiting.push_back({bundle, std::move(permit)});
  queue.bytes += bytes;
  queue.requests += bundle->requests;
  bytes_ += bytes;
  if (!sender.peer) {
    clients_bytes_ += bytes;
    clients_requests_ += bundle->requests;
  }
  queued_.emplace(bundle->leaf, sender);
  return true;
}

// One that is committed already is taken again: its forwarder has not seen it since it began to
// time it. One that is uncommitted, it will see.
void Mempool::add_timed(ReplicaId forwarder, const Verified<Bundle>& bundle) {
  if (!uncommitted_.contains(bundle->leaf)) timed_.insert_or_assign(forwarder, bundle);
}

bool Mempool::has_in_hand(const Bundle& bundle) const {
  const auto same = [&](const auto& entry) { return entry.second->leaf == bundle.leaf; };
  return uncommitted_.contains(bundle.leaf) || std::any_of(timed_.begin(), timed_.end(), same);
}

bool Mempool::has_any_for(std::size_t room) const {
  if (room > 0) return !empty();
  return !timed_.empty() || next_light();
}

bool Mempool::fills_a_batch() const {
  return clients_requests_ >= settings_.batch_requests_max ||
         clients_bytes_ >= settings_.batch_bytes_max;
}

std::vector<Verified<Bundle>> Mempool::take_batch(std::size_t room) {
  Filling batch;
  if (queues_passed_over_) take_queued(batch, room);
  const bool queues_served = !batch.bundles.empty();
  take_timed(batch);
  const std::size_t before = batch.bundles.size();
  take_queued(batch, room);
  queues_passed_over_ = !queues_served && batch.bundles.size() == before && !queues_.empty();
  if (room > 0) overdraft_ = 0;
  take_light(batch);
  return std::move(batch.bundles);
}

void Mempool::take_timed(Filling& batch) {
  while (!timed_.empty()) {
    const auto [forwarder, bundle] = *next_turn(timed_, last_forwarder_);
    if (!take(bundle, batch)) return;
    last_forwarder_ = forwarder;
  }
}

// The clients' queues come first in the map, and each kind has a circle of its own.
Mempool::Sender Mempool::next_sender() const {
  const auto peers = queues_.lower_bound({true});
  if (peers == queues_.begin() || (peers != queues_.end() && client_turns_ >= kTurnsPerForward)) {
    const auto turn = queues_.upper_bound(last_peer_);
    return (turn == queues_.end() ? peers : turn)->first;
  }
  const auto turn = queues_.upper_bound(last_client_);
  return (turn == peers ? queues_.begin() : turn)->first;
}

void Mempool::take_queued(Filling& batch, std::size_t room) {
  while (!queues_.empty() && weight_of(batch.bytes, batch.requests) < room) {
    const Sender sender = next_sender();
    if (!take(queues_.at(sender).waiting.front().bundle, batch)) return;
    (sender.peer ? last_peer_ : last_client_) = sender;
    client_turns_ = sender.peer ? 0 : std::min(client_turns_ + 1, kTurnsPerForward);
  }
}

std::optional<Mempool::Sender> Mempool::next_light() const {
  if (overdraft_ >= kOverdraftMax) return std::nullopt;
  std::optional<Sender> first;
  for (const auto& [sender, queue] : queues_) {
    if (sender.peer || weight_of(queue.bytes, queue.requests) > kLightMax) continue;
    if (sender > last_light_) return sender;
    if (!first) first = sender;
  }
  return first;
}

void Mempool::take_light(Filling& batch) {
  while (const std::optional<Sender> sender = next_light()) {
    const Verified<Bundle> bundle = queues_.at(*sender).waiting.front().bundle;
    if (!take(bundle, batch)) return;
    last_light_ = *sender;
    overdraft_ += weight_of(bytes_in_batch(*bundle), bundle->requests);
  }
}

void Mempool::dequeue(const Bundle& bundle) {
  const auto queued = queued_.extract(bundle.leaf);
  if (!queued) return;
  bytes_ -= bytes_in_batch(bundle);
  if (!queued.mapped().peer) {
    clients_bytes_ -= bytes_in_batch(bundle);
    clients_requests_ -= bundle.requests;
  }
  Queue& queue = queues_.at(queued.mapped());
  queue.bytes -= bytes_in_batch(bundle);
  queue.requests -= bundle.requests;
  const auto same = [&](const Waiting& waiting) { return waiting.bundle->leaf == bundle.leaf; };
  queue.waiting.erase(std::find_if(queue.waiting.begin(), queue.waiting.end(), same));
  if (queue.waiting.empty()) queues_.erase(queued.mapped());
}

bool Mempool::take(Verified<Bundle> bundle, Filling& batch) {
  const std::size_t bytes = bytes_in_batch(*bundle);
  const bool fits = batch.bytes + bytes <= settings_.batch_bytes_max &&
                    batch.requests + bundle->requests <= settings_.batch_requests_max;
  if (!fits && !batch.bundles.empty()) return false;
  std::erase_if(timed_, [&](const auto& entry) { return entry.second->leaf == bundle->leaf; });
  dequeue(*bundle);
  uncommitted_.insert(bundle->leaf);
  batch.bytes += bytes;
  batch.requests += bundle->requests;
  batch.bundles.push_back(std::move(bundle));
  return true;
}

void Mempool::on_committed(const ParsedBatch& batch) {
  for (const BundleSummary& bundle : batch.contents) uncommitted_.erase(bundle.leaf);
}

}  // namespace fnf
