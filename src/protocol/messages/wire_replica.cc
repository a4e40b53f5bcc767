#include "base/overloaded.h"
#include "crypto/quorum_scheme.h"
#include "protocol/messages/wire.h"
#include "protocol/messages/wire_fields.h"

namespace fnf {
namespace {

using wire::read;
using wire::read_ids;
using wire::require;
using wire::write;
using wire::write_ids;

Bytes encode_batch(const Batch& batch) {
  pb::Batch body;
  write(batch.header, body.mutable_header());
  write_ids(batch.cut, body.mutable_cut());
  Bytes out = wire::begin_with_last_field(pb::Message::kBatchFieldNumber, body,
                                          pb::Batch::kBundlesFieldNumber, batch.bundles.size());
  out += batch.bundles.view();
  return out;
}

Batch take(pb::Batch& in) {
  require(static_cast<std::size_t>(in.cut_size()) <= kReplicasMax);
  return {read(in.header()), read_ids<SlotIndex>(in.cut()),
          SharedBytes(std::move(*in.mutable_bundles()))};
}

void write(const Vote& vote, pb::Message& out) {
  write(Certificate{vote.phase, vote.header, vote.share}, out.mutable_vote());
}

Vote read_vote(const pb::Attestation& in) {
  auto [phase, header, share] = read(in);
  return {phase, header, std::move(share)};
}

void write(const Certificate& certificate, pb::Message& out) {
  write(certificate, out.mutable_certificate());
}

void write(const JournalMark& mark, pb::JournalMark* out) {
  out->set_epoch(raw(mark.end.epoch));
  out->set_record(raw(mark.end.record));
  out->set_start(Bytes(view(mark.start)));
}

JournalMark read(const pb::JournalMark& in) {
  return {{Epoch{in.epoch()}, RecordId{in.record()}}, wire::read_array<Nonce>(in.start())};
}

void write(const Heartbeat& heartbeat, pb::Message& out) {
  pb::Heartbeat* body = out.mutable_heartbeat();
  body->set_epoch(raw(heartbeat.epoch));
  body->set_proposed(raw(heartbeat.proposed));
  write_ids(heartbeat.committed, body->mutable_committed());
  body->set_base(raw(heartbeat.base));
  if (heartbeat.nonce) body->set_nonce(Bytes(view(*heartbeat.nonce)));
  if (heartbeat.offer) body->set_offer(versions_tag(*heartbeat.offer));
  if (heartbeat.mark) write(*heartbeat.mark, body->mutable_mark());
  if (heartbeat.question) body->set_question(Bytes(view(*heartbeat.question)));
  body->mutable_clocks()->Add(heartbeat.clocks.begin(), heartbeat.clocks.end());
  if (const std::optional<MarkAnswer>& answer = heartbeat.answer) {
    body->mutable_answer()->set_start(Bytes(view(answer->start)));
    if (answer->mark) write(*answer->mark, body->mutable_answer()->mutable_mark());
  }
}

Heartbeat read(const pb::Heartbeat& in) {
  require(static_cast<std::size_t>(in.committed_size()) <= kReplicasMax);
  Heartbeat heartbeat{Epoch{in.epoch()}, SlotIndex{in.proposed()},
                      read_ids<SlotIndex>(in.committed()), Epoch{in.base()}, std::nullopt};
  if (!in.nonce().empty()) heartbeat.nonce = wire::read_array<Nonce>(in.nonce());
  if (!in.offer().empty()) heartbeat.offer = wire::required(read_versions_tag(in.offer()));
  if (in.has_mark()) heartbeat.mark = read(in.mark());
  if (!in.question().empty()) heartbeat.question = wire::read_array<Nonce>(in.question());
  require(static_cast<std::size_t>(in.clocks_size()) <= kReplicasMax);
  heartbeat.clocks.assign(in.clocks().begin(), in.clocks().end());
  if (in.has_answer()) {
    heartbeat.answer = {wire::read_array<Nonce>(in.answer().start()), std::nullopt};
    if (in.answer().has_mark()) heartbeat.answer->mark = read(in.answer().mark());
  }
  return heartbeat;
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
  out.mutable_forward()->set_timed(forward.timed);
  out.mutable_forward()->set_bundle(Bytes(forward.bundle.view()));
}

Forward take(pb::Forward& in) {
  return {Epoch{in.epoch()}, in.timed(), SharedBytes(std::move(*in.mutable_bundle()))};
}

void write(const EpochChangeRequest& request, pb::Message& out) {
  out.set_epoch_change_request(raw(request.epoch));
}

void write(const RoundChange& change, pb::Message& out) {
  write(change, out.mutable_round_change());
}

void write(const Closing& closing, pb::Message& out) {
  const bool above = closing.certificate.configuration.versions.are_recorded();
  write(closing, above ? out.mutable_closing_above_level_1() : out.mutable_closing());
}
void write(const RisePrepared& prepared, pb::Message& out) {
  out.mutable_rise_prepared()->set_epoch(raw(prepared.epoch));
  out.mutable_rise_prepared()->set_round(prepared.round);
}
void write(const FetchClosing& fetch, pb::Message& out) { out.set_fetch_closing(raw(fetch.epoch)); }

void write(const StateMessage& message, pb::Message& out) { write(message, out.mutable_state()); }

Message take(pb::Message& in) {
  switch (in.body_case()) {
    case pb::Message::kBatch:
      return take(*in.mutable_batch());
    case pb::Message::kVote:
      return read_vote(in.vote());
    case pb::Message::kCertificate:
      return read(in.certificate());
    case pb::Message::kHeartbeat:
      return read(in.heartbeat());
    case pb::Message::kFetchCertificates:
      return FetchCertificates{read(in.fetch_certificates().first()),
                               SlotIndex{in.fetch_certificates().last()}};
    case pb::Message::kFetchBatch:
      return FetchBatch{read(in.fetch_batch())};
    case pb::Message::kForward:
      return take(*in.mutable_forward());
    case pb::Message::kEpochChangeRequest:
      return EpochChangeRequest{Epoch{in.epoch_change_request()}};
    case pb::Message::kEpochChange:
      return read(in.epoch_change());
    case pb::Message::kFetchEpochChange:
      return read(in.fetch_epoch_change());
    case pb::Message::kRoundChange:
      return read(in.round_change());
    case pb::Message::kNewEpoch:
      return read(in.new_epoch());
    case pb::Message::kClosing:
      return read(in.closing());
    case pb::Message::kClosingAboveLevel1:
      return read(in.closing_above_level_1());
    case pb::Message::kRisePrepared:
      return RisePrepared{Epoch{in.rise_prepared().epoch()}, in.rise_prepared().round()};
    case pb::Message::kFetchClosing:
      return FetchClosing{Epoch{in.fetch_closing()}};
    case pb::Message::kState:
      return wire::take(*in.mutable_state());
    case pb::Message::BODY_NOT_SET:
      break;
  }
  throw wire::Malformed{};
}

}  // namespace

SharedBytes encode(const Message& message) {
  const auto encode_other = [](const auto& body) {
    pb::Message out;
    write(body, out);
    return out.SerializeAsString();
  };
  const auto batch = [](const Batch& body) { return encode_batch(body); };
  return SharedBytes(std::visit(Overloaded{batch, encode_other}, message));
}

std::optional<Message> decode_message(ByteView bytes) {
  if (!wire::is_worth_parsing(
          bytes, {pb::Message::kEpochChangeFieldNumber, pb::Message::kNewEpochFieldNumber,
                  pb::Message::kClosingFieldNumber, pb::Message::kClosingAboveLevel1FieldNumber}))
    return std::nullopt;
  return wire::parse<pb::Message>(bytes, [](pb::Message& in) { return take(in); });
}

std::size_t certificate_bytes_max(const Settings& settings, std::uint32_t replicas) {
  constexpr std::size_t kWithBls = 192;
  const bool plain = settings.certificates == Certificates::ed25519;
  return kWithBls + (plain ? quorum(replicas) * kQuorumEntryBytes : 0);
}

FrameLimits frame_limits(const Membership& members) {
  constexpr std::size_t kSlackBytes = 256 * kKiB;
  const Settings& settings = members.settings;
  const std::size_t certificate_bytes = certificate_bytes_max(settings, members.size());
  const std::size_t batch_bytes = batch_bytes_limit(settings) + kSlackBytes;
  // The largest control message is one of two. An EPOCH-CHANGE can have a certificate for each slot
  // between each lane's watermarks. A NEW-EPOCH can have a lock from each replica, and each lock
  // has a digest for each replica.
  const std::size_t size = members.size();
  const std::size_t epoch_change_bytes =
      size * (2 * settings.checkpoint_slots + 1) * certificate_bytes;
  const std::size_t proposal_bytes = size * (size * sizeof(Digest) + 3 * certificate_bytes);
  return {std::max(epoch_change_bytes, proposal_bytes) + kSlackBytes,
          std::max(batch_bytes, kChunkBytesMax + kSlackBytes), batch_bytes,
          std::max(settings.session_reply_bytes_max + settings.reply_bytes_max + kSlackBytes,
                   batch_bytes)};
}

}  // namespace fnf
