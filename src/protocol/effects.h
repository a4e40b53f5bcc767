// The replica core's inputs, and the effects by which it asks its host to act.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "protocol/event.h"
#include "protocol/reject.h"
#include "protocol/verified.h"

namespace fnf {

// A message from an authenticated peer.
struct Received {
  ReplicaId from{};
  Message message;
  Hold hold;
};

// A bundle from a client, or forwarded by a peer.
struct Submitted {
  Verified<Bundle> bundle;
  Epoch epoch{};
  bool broadcast = false;
  Hold hold;
};

struct BatchChecked {
  ReplicaId from{};
  Slot slot;
  std::variant<Reject, Verified<ParsedBatch>> result;
  Hold hold;
};

struct ShareSigned {
  Vote vote;
  RecordId after{};
};

struct SharesCombined {
  Phase phase{};
  Slot slot;
  std::optional<Verified<Certificate>> certificate;
  std::vector<ReplicaId> culprits;  // Those whose shares were bad, if there is no certificate.
};

struct CertificateChecked {
  ReplicaId from{};
  std::optional<Verified<Certificate>> certificate;  // Empty if it was bad.
};

// A worker found fault with a peer's or a client's input.
struct Rejected {
  Reject reason{};
};

// Every record up to this one is durable.
struct Synced {
  RecordId record{};
};

// Committed slots with this much weight have been executed.
struct Executed {
  std::size_t weight = 0;
};

// Due every Replica::tick_interval().
struct Tick {};

using Input = std::variant<Received, Submitted, BatchChecked, ShareSigned, SharesCombined,
                           CertificateChecked, Rejected, Synced, Executed, Tick>;

// Work for the Verifier.
struct CheckBatch {
  ReplicaId from{};
  Batch batch;
  Hold hold;
};

struct CheckBundles {
  std::vector<SharedBytes> bundles;
  Epoch epoch{};
  bool broadcast = false;
  Hold hold;
};

using VerifierJob = std::variant<CheckBatch, CheckBundles>;

// Work for the Certifier.
struct SignShare {
  Phase phase{};
  Header header;
  RecordId after{};  // The vote may leave once this record is durable.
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

struct CheckCertificate {
  ReplicaId from{};
  Certificate certificate;
  bool suspect = false;
};

using CertifierJob = std::variant<SignShare, CombineShares, CheckCertificate>;

// A slot for execution. Those of one lane come in order.
struct CommittedSlot {
  Batch batch;
  // If set, the bundles were left out to save memory, and are in this durable journal record.
  std::optional<RecordId> spilled;
  std::size_t weight = 0;  // Its share of the execution backlog.
};

struct Send {
  std::optional<ReplicaId> to;  // Empty: to every other replica.
  Message message;
};

// Sends a durable journal record as it is.
struct SendRecord {
  ReplicaId to{};
  RecordId record{};
};

struct Effects {
  std::vector<Message> records;  // To append, in order. The journal numbers them from 1.
  bool sync = false;             // Whether to make all records durable now, and answer with Synced.
  std::vector<Send> sends;
  std::vector<SendRecord> record_sends;
  std::vector<VerifierJob> verifier_jobs;
  std::vector<CertifierJob> certifier_jobs;
  std::vector<CommittedSlot> committed;
  std::vector<Event> events;
  std::vector<Reject> rejects;
};

}  // namespace fnf
