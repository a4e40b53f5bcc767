#include "protocol/wire.h"
#include "protocol/wire_fields.h"

namespace fnf {
namespace {

using wire::read_array;
using wire::read_ids;
using wire::require;
using wire::write_ids;

void write(const Slot& slot, pb::Slot* out) {
  out->set_epoch(raw(slot.epoch));
  out->set_leader(raw(slot.leader));
  out->set_index(raw(slot.index));
}

Slot read(const pb::Slot& in) {
  return {Epoch{in.epoch()}, ReplicaId{in.leader()}, SlotIndex{in.index()}};
}

void write(const Header& header, pb::Header* out) {
  write(header.slot, out->mutable_slot());
  out->set_requests(header.requests);
  out->set_filled_slots(header.filled_slots);
  out->set_digest(Bytes(view(header.digest)));
}

Header read(const pb::Header& in) {
  return {read(in.slot()), in.requests(), in.filled_slots(), read_array<Digest>(in.digest())};
}

void write(Phase phase, const Header& header, const Bytes& signature, pb::Attestation* out) {
  out->set_phase(raw(phase));
  write(header, out->mutable_header());
  out->set_signature(signature);
}

template <class VoteOrCertificate>
VoteOrCertificate read(const pb::Attestation& in) {
  require(in.phase() >= raw(Phase::prepare) && in.phase() <= raw(Phase::checkpoint));
  return {static_cast<Phase>(in.phase()), read(in.header()), in.signature()};
}

void write(const Batch& batch, pb::Message& out) {
  pb::Batch* body = out.mutable_batch();
  write(batch.header, body->mutable_header());
  write_ids(batch.cut, body->mutable_cut());
  body->set_bundles(Bytes(batch.bundles.view()));
}

Batch take(pb::Batch& in) {
  require(static_cast<std::size_t>(in.cut_size()) <= kReplicasMax);
  return {read(in.header()), read_ids<SlotIndex>(in.cut()),
          SharedBytes(std::move(*in.mutable_bundles()))};
}

void write(const Vote& vote, pb::Message& out) {
  write(vote.phase, vote.header, vote.share, out.mutable_vote());
}

void write(const Certificate& certificate, pb::Message& out) {
  write(certificate.phase, certificate.header, certificate.signature, out.mutable_certificate());
}

void write(const Progress& progress, pb::Message& out) {
  pb::Progress* body = out.mutable_progress();
  body->set_epoch(raw(progress.epoch));
  body->set_proposed(raw(progress.proposed));
  write_ids(progress.committed, body->mutable_committed());
}

Progress read(const pb::Progress& in) {
  require(static_cast<std::size_t>(in.committed_size()) <= kReplicasMax);
  return {Epoch{in.epoch()}, SlotIndex{in.proposed()}, read_ids<SlotIndex>(in.committed())};
}

void write(const FetchCertificates& fetch, pb::Message& out) {
  write(fetch.first, out.mutable_fetch_certificates()->mutable_first());
  out.mutable_fetch_certificates()->set_last(raw(fetch.last));
}

void write(const FetchBatch& fetch, pb::Message& out) {
  write(fetch.slot, out.mutable_fetch_batch());
}

void write(const Forward& forward, pb::Message& out) {
  out.mutable_forward()->set_epoch(raw(forward.epoch));
  out.mutable_forward()->set_bundle(Bytes(forward.bundle.view()));
}

Forward take(pb::Forward& in) {
  return {Epoch{in.epoch()}, SharedBytes(std::move(*in.mutable_bundle()))};
}

Message take(pb::Message& in) {
  switch (in.body_case()) {
    case pb::Message::kBatch:
      return take(*in.mutable_batch());
    case pb::Message::kVote:
      return read<Vote>(in.vote());
    case pb::Message::kCertificate:
      return read<Certificate>(in.certificate());
    case pb::Message::kProgress:
      return read(in.progress());
    case pb::Message::kFetchCertificates:
      return FetchCertificates{read(in.fetch_certificates().first()),
                               SlotIndex{in.fetch_certificates().last()}};
    case pb::Message::kFetchBatch:
      return FetchBatch{read(in.fetch_batch())};
    case pb::Message::kForward:
      return take(*in.mutable_forward());
    case pb::Message::BODY_NOT_SET:
      break;
  }
  throw wire::Malformed{};
}

}  // namespace

SharedBytes encode(const Message& message) {
  pb::Message out;
  std::visit([&](const auto& body) { write(body, out); }, message);
  return SharedBytes(out.SerializeAsString());
}

std::optional<Message> decode_message(ByteView bytes) {
  return wire::parse<pb::Message>(bytes, [](pb::Message& in) { return take(in); });
}

FrameLimits frame_limits(const Membership& members) {
  constexpr std::size_t kSlackBytes = 256 * kKiB;
  const Settings& settings = members.settings;
  const std::size_t batch_bytes = batch_bytes_limit(settings) + kSlackBytes;
  return {kSlackBytes, batch_bytes, batch_bytes,
          settings.session_reply_bytes_max + settings.reply_bytes_max + kSlackBytes};
}

}  // namespace fnf
