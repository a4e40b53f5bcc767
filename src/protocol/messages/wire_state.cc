#include "base/overloaded.h"
#include "protocol/messages/wire_fields.h"

namespace fnf::wire {

namespace {

Offer read(const pb::Offer& in) {
  require(in.kind() <= raw(Offer::Kind::ready));
  return {static_cast<Offer::Kind>(in.kind()), in.bytes(), read_array<Digest>(in.root())};
}

std::uint64_t read_bucket_digest(ByteReader& in) { return in.u64(); }

}  // namespace

void write(const StateMessage& message, pb::StateMessage* out) {
  out->set_epoch(raw(message.epoch));
  std::visit(Overloaded{
                 [&](const FetchOffer& /*fetch*/) { out->set_fetch_offer(true); },
                 [&](const Offer& offer) {
                   out->mutable_offer()->set_kind(raw(offer.kind));
                   out->mutable_offer()->set_bytes(offer.bytes);
                   out->mutable_offer()->set_root(Bytes(view(offer.root)));
                 },
                 [&](const FetchChunk& fetch) { out->set_fetch_chunk(fetch.index); },
                 [&](const Chunk& chunk) {
                   out->mutable_chunk()->set_index(chunk.index);
                   out->mutable_chunk()->set_bytes(Bytes(chunk.bytes.view()));
                   out->mutable_chunk()->set_path(chunk.path);
                 },
                 [&](const ResultDigests& digests) {
                   ByteWriter bytes(*out->mutable_result_digests());
                   for (const std::uint64_t digest : digests.buckets) bytes.u64(digest);
                 },
             },
             message.body);
}

StateMessage take(pb::StateMessage& in) {
  const Epoch epoch{in.epoch()};
  switch (in.body_case()) {
    case pb::StateMessage::kFetchOffer:
      return {epoch, FetchOffer{}};
    case pb::StateMessage::kOffer:
      return {epoch, read(in.offer())};
    case pb::StateMessage::kFetchChunk:
      return {epoch, FetchChunk{in.fetch_chunk()}};
    case pb::StateMessage::kChunk:
      return {epoch, Chunk{in.chunk().index(),
                           SharedBytes(std::move(*in.mutable_chunk()->mutable_bytes())),
                           in.chunk().path()}};
    case pb::StateMessage::kResultDigests:
      return {epoch, ResultDigests{read_packed(in.result_digests(), read_bucket_digest)}};
    case pb::StateMessage::BODY_NOT_SET:
      break;
  }
  throw Malformed{};
}

}  // namespace fnf::wire
