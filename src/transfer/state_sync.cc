#include "transfer/state_sync.h"

#include "base/overloaded.h"

namespace fnf {

void StateSync::on_boundary(Boundary boundary) {
  server_.add(boundary.epoch, std::move(boundary.snapshot));
  digests_.add_own(boundary.epoch, boundary.bucket_digests);
}

void StateSync::on_message(ReplicaId from, StateMessage message) {
  const Epoch epoch = message.epoch;
  std::visit(Overloaded{
                 [&](FetchOffer& fetch) { server_.on_fetch(from, epoch, fetch); },
                 [&](FetchChunk& fetch) { server_.on_fetch(from, epoch, fetch); },
                 [&](Offer& offer) { fetcher_.on_offer(from, epoch, offer); },
                 [&](Chunk& chunk) { fetcher_.on_chunk(from, epoch, std::move(chunk)); },
                 [&](ResultDigests& digests) { digests_.add(from, epoch, std::move(digests)); },
             },
             message.body);
}

void StateSync::on_tick(const Upkeep& upkeep) {
  server_.on_tick(upkeep.epoch);
  fetcher_.on_tick(upkeep);
  digests_.on_tick();
}

}  // namespace fnf
