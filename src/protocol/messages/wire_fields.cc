#include "protocol/messages/wire_fields.h"

namespace fnf::wire {
namespace {

void write(const ClosingValue& value, pb::ClosingValue* out) {
  out->set_round(value.round);
  for (const Digest& change : value.epoch_changes)
    out->mutable_epoch_changes()->append(view(change));
}

ClosingValue read(const pb::ClosingValue& in) {
  const auto read_digest = [](ByteReader& item) { return item.array<Digest>(); };
  return {in.round(), read_packed(in.epoch_changes(), read_digest)};
}

Bytes write_nonces(const std::vector<QuotedNonce>& nonces) {
  Bytes bytes;
  for (const auto& [replica, nonce] : nonces)
    ByteWriter(bytes).u32(raw(replica)).bytes(view(nonce));
  return bytes;
}

std::vector<QuotedNonce> read_nonces(ByteView bytes) {
  return read_packed(bytes, [](ByteReader& in) {
    return QuotedNonce{ReplicaId{in.u32()}, in.array<Nonce>()};
  });
}

void write(const Configuration& configuration, pb::Configuration* out) {
  out->set_epoch(raw(configuration.epoch));
  out->set_primary(raw(configuration.primary));
  out->set_slots_before(configuration.slots_before);
  for (const Standing& standing : configuration.standings) {
    pb::Standing* added = out->add_standings();
    added->set_quota(standing.quota);
    added->mutable_recent()->Add(standing.recent.begin(), standing.recent.end());
    added->set_benched(standing.benched);
    added->set_benched_until(raw(standing.benched_until));
    added->set_back_off(standing.back_off);
    added->set_last_turn(raw(standing.last_turn));
    added->set_turns(standing.turns);
    added->set_score(standing.score);
  }
  write_ids(configuration.shortlist, out->mutable_shortlist());
  write_ids(configuration.owners, out->mutable_owners());
  out->set_nonces(write_nonces(nonces_and_versions(configuration)));
  out->set_clients(encode(configuration.clients));
}

Configuration read(const pb::Configuration& in) {
  require(static_cast<std::size_t>(in.standings_size()) <= kReplicasMax);
  Configuration configuration{Epoch{in.epoch()},
                              ReplicaId{in.primary()},
                              in.slots_before(),
                              {},
                              read_ids<ReplicaId>(in.shortlist()),
                              read_ids<ReplicaId>(in.owners()),
                              read_nonces(in.nonces()),
                              required(decode_client_keys(in.clients()))};
  if (auto& nonces = configuration.nonces;
      !nonces.empty() && nonces.back().replica == kVersionsEntry) {
    configuration.versions = required(read_versions_tag(view(nonces.back().nonce)));
    require(configuration.versions.are_recorded());
    nonces.pop_back();
  }
  // A second such entry would let the versions pose as an ordinary nonce, with the same digest.
  require(std::ranges::count(configuration.nonces, kVersionsEntry, &QuotedNonce::replica) == 0);
  for (const pb::Standing& standing : in.standings()) {
    configuration.standings.push_back(
        {standing.quota(), std::vector(standing.recent().begin(), standing.recent().end()),
         standing.benched(), Epoch{standing.benched_until()}, standing.back_off(),
         Epoch{standing.last_turn()}, standing.turns(), standing.score()});
  }
  return configuration;
}

}  // namespace

bool is_worth_parsing(ByteView frame, std::initializer_list<int> messages) {
  constexpr std::size_t kSmallBytes = 8 * kKiB;
  // Each item of a long list has a digest at least.
  constexpr std::size_t kFieldsMax = 64;
  constexpr std::uint64_t kTypeMask = 7;
  constexpr std::uint64_t kLengthDelimited = 2;
  if (frame.size() <= kSmallBytes) return true;
  ByteReader outer(frame);
  const std::uint64_t tag = outer.varint();
  ByteReader fields(outer.sized());
  if ((tag & kTypeMask) != kLengthDelimited || !outer.finished()) return false;
  if (std::ranges::count(messages, static_cast<int>(tag >> 3U)) == 0) return true;
  for (std::size_t left = kFieldsMax + frame.size() / sizeof(Digest); !fields.finished(); --left) {
    const bool has_length = (fields.varint() & kTypeMask) == kLengthDelimited;
    const std::uint64_t number_or_length = fields.varint();
    if (has_length) fields.bytes(number_or_length);
    if (!fields.ok() || left == 0) return false;
  }
  return true;
}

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

void write(const Certificate& certificate, pb::Attestation* out) {
  out->set_phase(raw(certificate.phase));
  write(certificate.header, out->mutable_header());
  out->set_signature(certificate.signature);
}

Certificate read(const pb::Attestation& in) {
  require(in.phase() >= raw(Phase::prepare) && in.phase() <= raw(Phase::epoch_commit));
  return {static_cast<Phase>(in.phase()), read(in.header()), in.signature()};
}

void write(const EpochChange& change, pb::Message& envelope) {
  pb::EpochChange* out = envelope.mutable_epoch_change();
  out->set_epoch(raw(change.epoch));
  out->set_sender(raw(change.sender));
  for (const Certificate& each : change.certificates) write(each, out->add_certificates());
  write_ids(change.accused, out->mutable_accused());
  write_ids(change.heard, out->mutable_heard());
  out->set_nonces(write_nonces(change.nonces));
  if (change.key_change) out->set_key_change(encode(*change.key_change));
  out->set_signature(Bytes(view(change.signature)));
}

EpochChange read(const pb::EpochChange& in) {
  EpochChange change{Epoch{in.epoch()},
                     ReplicaId{in.sender()},
                     {},
                     read_ids<ReplicaId>(in.accused()),
                     read_ids<ReplicaId>(in.heard()),
                     read_array<Signature>(in.signature()),
                     read_nonces(in.nonces())};
  if (!in.key_change().empty()) change.key_change = required(decode_key_change(in.key_change()));
  for (const pb::Attestation& each : in.certificates()) change.certificates.push_back(read(each));
  return change;
}

void write(const FetchEpochChange& fetch, pb::Message& envelope) {
  pb::FetchEpochChange* out = envelope.mutable_fetch_epoch_change();
  out->set_epoch(raw(fetch.epoch));
  if (fetch.digest) out->set_digest(Bytes(view(*fetch.digest)));
}

FetchEpochChange read(const pb::FetchEpochChange& in) {
  if (in.digest().empty()) return {Epoch{in.epoch()}, std::nullopt};
  return {Epoch{in.epoch()}, read_array<Digest>(in.digest())};
}

void write(const RoundChange& change, pb::RoundChange* out) {
  out->set_epoch(raw(change.epoch));
  out->set_round(change.round);
  out->set_sender(raw(change.sender));
  out->set_signature(Bytes(view(change.signature)));
  if (!change.lock) return;
  write(change.lock->certificate, out->mutable_lock()->mutable_certificate());
  write(change.lock->value, out->mutable_lock()->mutable_value());
  out->mutable_lock()->set_outcome(Bytes(view(change.lock->outcome)));
}

RoundChange read(const pb::RoundChange& in) {
  RoundChange change{Epoch{in.epoch()}, in.round(), ReplicaId{in.sender()}, std::nullopt,
                     read_array<Signature>(in.signature())};
  if (in.has_lock()) {
    change.lock = Lock{read(in.lock().certificate()), read(in.lock().value()),
                       read_array<Digest>(in.lock().outcome())};
  }
  return change;
}

void write(const NewEpoch& proposal, pb::Message& envelope) {
  pb::NewEpoch* out = envelope.mutable_new_epoch();
  out->set_epoch(raw(proposal.epoch));
  out->set_round(proposal.round);
  write(proposal.value, out->mutable_value());
  for (const RoundChange& each : proposal.justification) write(each, out->add_justification());
}

NewEpoch read(const pb::NewEpoch& in) {
  NewEpoch proposal{Epoch{in.epoch()}, in.round(), read(in.value()), {}};
  for (const pb::RoundChange& each : in.justification()) {
    proposal.justification.push_back(read(each));
  }
  return proposal;
}

void write(const EpochCertificate& certificate, pb::EpochCertificate* out) {
  write(certificate.commit, out->mutable_commit());
  out->set_value(Bytes(view(certificate.value)));
  out->set_endings(Bytes(view(certificate.endings)));
  write(certificate.configuration, out->mutable_configuration());
}

EpochCertificate read(const pb::EpochCertificate& in) {
  return {read(in.commit()), read_array<Digest>(in.value()), read_array<Digest>(in.endings()),
          read(in.configuration())};
}

void write(const Closing& closing, pb::Closing* out) {
  out->set_epoch(raw(closing.epoch));
  write(closing.certificate, out->mutable_certificate());
  for (const LaneEnding& ending : closing.endings) {
    pb::LaneEnding* added = out->add_endings();
    write(ending.checkpoint, added->mutable_checkpoint());
    for (const Header& slot : ending.slots) write(slot, added->add_slots());
  }
}

Closing read(const pb::Closing& in) {
  Closing closing{Epoch{in.epoch()}, read(in.certificate()), {}};
  for (const pb::LaneEnding& ending : in.endings()) {
    LaneEnding& added = closing.endings.emplace_back(LaneEnding{read(ending.checkpoint()), {}});
    for (const pb::Header& slot : ending.slots()) added.slots.push_back(read(slot));
  }
  return closing;
}

}  // namespace fnf::wire
