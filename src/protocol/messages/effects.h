// The protocol does no I/O. Its host feeds it Inputs, and carries out the Effects that it returns.
// Slow work, such as checking signatures, leaves as a job among the effects and comes back as an
// input.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "protocol/messages/event.h"
#include "protocol/messages/place.h"
#include "protocol/messages/reads.h"
#include "protocol/messages/reject.h"
#include "protocol/messages/verified.h"
#include "protocol/messages/wait_report.h"

namespace fnf {

// A message from an authenticated peer.
struct Received {
  ReplicaId from{};
  Message message;
  std::size_t bytes = 0;  // Its size on the wire.
  Permit permit;
};

// A frame from an authenticated peer that cannot be decoded.
struct Garbled {
  ReplicaId from{};
  std::size_t bytes = 0;
  Permit permit;
};

// How a bundle came to us: from its client, to us alone or to everyone; or from a peer, which may
// be timing it.
struct Origin {
  enum class Kind : std::uint8_t { client, broadcast, forwarded, timed };

  Kind kind{};
  Epoch epoch{};          // The epoch that the sender took to be current.
  ReplicaId forwarder{};  // The peer, for the last two kinds.

  [[nodiscard]] bool from_peer() const { return kind >= Kind::forwarded; }
};

// A verified bundle that waits for a batch.
struct Submitted {
  Verified<Bundle> bundle;
  Origin origin;
  Permit permit;

  // The key whose limits the bundle counts against: the forwarding peer's, or else its client's.
  [[nodiscard]] const PublicKey& sender(const Membership& members) const {
    return origin.from_peer() ? members.replicas[raw(origin.forwarder)] : bundle->client;
  }
};

struct BatchChecked {
  ReplicaId from{};
  Slot slot;
  std::variant<Reject, Verified<ParsedBatch>> result;
  Permit permit;
};

struct ShareSigned {
  Vote vote;
  RecordId after{};
  Instant asked;
  bool repeated = false;
};

struct SharesCombined {
  Phase phase{};
  Slot slot;
  std::optional<Verified<Certificate>> certificate;
  std::vector<ReplicaId> culprits;  // Those whose shares were bad, if there is no certificate.
};

struct MessageChecked {
  ReplicaId from{};
  std::variant<Reject, Verified<Certificate>, Verified<EpochChange>, Verified<RoundChange>,
               Verified<NewEpoch>, Verified<Closing>>
      result;
};

// A message of our own, now signed. It comes back like a peer's once it is durable.
struct MessageSigned {
  Message message;
};

// A bundle failed its check.
struct Rejected {
  Reject reason{};
  Origin origin;
};

// Every record up to this one is durable.
struct Synced {
  RecordId record{};
  std::uint64_t journal_bytes = 0;  // The journal's length up to there, from some fixed origin.
};

// A committed slot has been executed.
struct Executed {
  ReplicaId leader{};
  std::size_t weight = 0;
};

// The state store holds the effects of every epoch before this one, by execution or by transfer.
struct StateReached {
  Epoch epoch{};
};

// A peer is about to be asked for a chunk of a snapshot.
struct ChunkAsked {
  ReplicaId source{};
};

// An authorized client asks for a receipt.
struct ReceiptSought {
  Place place;
  PublicKey client{};
  std::uint64_t connection = 0;
  Permit permit;
};

// An authorized client asks for reads that take no slot.
struct ReadsSought {
  std::vector<Read> reads;
  PublicKey client{};
  std::uint64_t connection = 0;
  Permit permit;
};

// An authorized client says how long it waits for each leader.
struct WaitsReported {
  WaitReport report;
  PublicKey client{};
  Permit permit;
};

// A change of the clients' keys, whose signatures have been checked.
struct KeysApproved {
  KeyChange change;
  Permit permit;
};

// A connection to a peer has ended.
struct PeerLost {
  ReplicaId peer{};
};

// The host sends one every Replica::tick_interval().
struct Tick {};

using Input = std::variant<Received, Garbled, Submitted, BatchChecked, ShareSigned, SharesCombined,
                           MessageChecked, MessageSigned, Rejected, Synced, Executed, StateReached,
                           ChunkAsked, ReceiptSought, ReadsSought, WaitsReported, KeysApproved,
                           PeerLost, Tick>;

// Jobs for the Verifier, which checks batches and bundles.
struct CheckBatch {
  ReplicaId from{};
  Batch batch;
  Permit permit;
  // The client keys and the application version of the batch's epoch.
  ClientKeys clients;
  std::uint32_t app_version = 1;
  // Whether a certificate or a closing names the batch's header. Correct replicas have then checked
  // the bundles already, and we need only check that these are the same ones.
  bool certified = false;

  // The progress of the check, which takes several steps.
  std::size_t checked_bytes = 0;
  std::uint64_t requests = 0;
  std::vector<BundleSummary> contents{};
};

struct CheckBundles {
  std::vector<SharedBytes> bundles;
  Origin origin;
  Permit permit;
};

using VerifierJob = std::variant<CheckBatch, CheckBundles>;

// Jobs for the Certifier, which signs, combines shares, and checks certificates.
struct SignShare {
  Phase phase{};
  Header header;
  RecordId after{};  // The vote may leave once this record is durable.
  bool repeated = false;
  Instant asked;
};

struct CombineShares {
  struct Share {
    ReplicaId signer{};
    Bytes bytes;
    bool suspect = false;
  };

  Phase phase{};
  Header header;
  std::vector<Share> shares;
};

struct SignMessage {
  std::variant<EpochChange, RoundChange> message;
};

struct CheckMessage {
  ReplicaId from{};
  std::variant<Certificate, EpochChange, RoundChange, NewEpoch, Closing> message;
  bool suspect = false;
  Permit permit;
};

using CertifierJob = std::variant<SignShare, SignMessage, CombineShares, CheckMessage>;

// Null unless the job is to check one certificate from a peer.
inline const Certificate* lane_certificate(const CertifierJob& job) {
  const auto* check = std::get_if<CheckMessage>(&job);
  return check != nullptr ? std::get_if<Certificate>(&check->message) : nullptr;
}

// A slot for execution. Those of one lane come in order.
struct CommittedSlot {
  Batch batch;
  // If set, the bundles were left out to save memory, and are in this durable journal record.
  std::optional<RecordId> spilled;
  std::size_t weight = 0;  // Its share of the execution backlog.
};

// Tells execution that it has been given every slot of an epoch. Epochs end in order, but slots of
// later epochs may come before this. An epoch is left out only if the state store already holds its
// effects.
struct EpochEnd {
  EpochCertificate certificate;
};

using Committed = std::variant<CommittedSlot, EpochEnd>;

struct Send {
  std::optional<ReplicaId> to;  // Empty: to every other replica.
  Message message;
};

// Sends a durable journal record as it is.
struct SendRecord {
  ReplicaId to{};
  RecordId record{};
};

// What a replica has of a committed slot. A record that is missing or not yet durable is 0.
struct SlotRecords {
  RecordId batch{};
  std::variant<RecordId, Certificate> certificate;  // Prepared, or commit.
  RecordId closing{};
};

struct MakeReceipt {
  ReceiptSought sought;
  SlotRecords records;
};

// Has execution answer reads. Each waits for its slot to execute, and one without a slot is
// declined (rule Q2). A slot with index 0 stands for the start of its epoch.
struct AnswerReads {
  ReadsSought sought;
  std::vector<std::optional<Slot>> awaited;
};

// Tells the upkeep stage, once in each tick, whether to fetch a snapshot and how far to prune the
// journal.
struct Upkeep {
  Epoch epoch{};                // The current one.
  Epoch executed{};             // From the last StateReached.
  bool needs_snapshot = false;  // Rule G3.
  // Once the state store is durable, the records before this one are of no more use.
  RecordId floor{};
};

struct Effects {
  std::vector<Message> records;  // To append, in order. The journal numbers them from 1.
  bool sync = false;             // Whether to make all records durable now, and answer with Synced.
  // Before that answer, the journal must drop its mark of being forgotten (rule F3).
  bool rejoined = false;
  // The journal must mark itself as forgotten after this many of `records`, before the rest (rule
  // F4).
  std::optional<std::size_t> forgot_after;
  std::optional<Upkeep> upkeep;
  std::vector<Send> sends;
  std::vector<SendRecord> record_sends;
  std::vector<MakeReceipt> receipts;
  std::vector<AnswerReads> reads;
  std::vector<VerifierJob> verifier_jobs;
  std::vector<CertifierJob> certifier_jobs;
  std::vector<Committed> committed;
  std::vector<Event> events;
  std::vector<Reject> rejects;
  std::vector<std::pair<Reject, ReplicaId>> rejects_of_peers;  // The rejects that a peer caused.
  // Asks for a call of take_effects() at this time, where a tick would come too late.
  std::optional<Instant> alarm;
};

}  // namespace fnf
