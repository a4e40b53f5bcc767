#include "protocol/pool.h"

namespace fnf {
namespace {

std::size_t bytes_in_batch(const Bundle& bundle) {
  return bundle.bytes.size() + kRequestOverheadBytesMax;
}

}  // namespace

bool Pool::add(const Verified<Bundle>& bundle, Hold hold) {
  if (known_.contains(bundle->leaf)) return true;
  const std::size_t bytes = bytes_in_batch(*bundle);
  const auto found = queues_.find(bundle->client);
  const std::size_t client_bytes = found == queues_.end() ? 0 : found->second.bytes;
  if (bytes_ + bytes > kBytesMax || client_bytes + bytes > kBytesPerClientMax) return false;
  Queue& queue = queues_[bundle->client];
  queue.waiting.push_back({bundle, std::move(hold)});
  queue.bytes += bytes;
  bytes_ += bytes;
  requests_ += bundle->requests;
  known_.insert(bundle->leaf);
  return true;
}

bool Pool::fills_a_batch() const {
  return requests_ >= settings_.batch_requests_max || bytes_ >= settings_.batch_bytes_max;
}

std::vector<Verified<Bundle>> Pool::take_batch() {
  std::vector<Verified<Bundle>> batch;
  std::size_t batch_bytes = 0;
  std::size_t batch_requests = 0;
  while (!queues_.empty()) {
    auto turn = queues_.upper_bound(last_served_);
    if (turn == queues_.end()) turn = queues_.begin();
    Queue& queue = turn->second;
    const Verified<Bundle> bundle = queue.waiting.front().bundle;
    const std::size_t bytes = bytes_in_batch(*bundle);
    batch_bytes += bytes;
    batch_requests += bundle->requests;
    const bool fits =
        batch_bytes <= settings_.batch_bytes_max && batch_requests <= settings_.batch_requests_max;
    if (!fits && !batch.empty()) break;
    batch.push_back(bundle);
    last_served_ = turn->first;
    bytes_ -= bytes;
    requests_ -= bundle->requests;
    queue.bytes -= bytes;
    queue.waiting.pop_front();
    if (queue.waiting.empty()) queues_.erase(turn);
  }
  return batch;
}

void Pool::on_committed(const ParsedBatch& batch) {
  for (const BundleSummary& bundle : batch.contents) known_.erase(bundle.leaf);
}

}  // namespace fnf
