#pragma once

#include "engine/host.h"
#include "execution/executor.h"
#include "fnf/application.h"
#include "protocol/messages/client_messages.h"
#include "protocol/policy_maker.h"
#include "protocol/verify/certifier.h"
#include "storage/journal.h"
#include "storage/state_store.h"

namespace fnf {

// What an Engine is made from. Everything referred to must outlive it.
struct EngineParts {
  const Membership& members;
  ReplicaId self;
  Greeting greeting;
  SigningKey key;
  const Application& application;
  const SignatureScheme& signatures;
  CertificateScheme& certificates;
  Journal& journal;
  StateStore& store;
  Host& host;
  Workers& workers;
  Nonce nonce;  // Random, and new at each start.
  // A simulation needs less of these, to have several chunks and flushes.
  std::size_t chunk_bytes = kChunkBytesMax;
  std::size_t buffer_bytes = Executor::kBufferBytes;
  // The operator's say in upgrades (rules N1 and N2).
  Versions offer_max{kVersionMax, kVersionMax};
  std::vector<ReplicaId> not_awaited;
  // A simulated traitor does without rule F4, which would catch its twin.
  bool guards_journal = true;
  PolicyMaker make_policy;  // If empty, the replica runs the usual policy.
};

}  // namespace fnf
