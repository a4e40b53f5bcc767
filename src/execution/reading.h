#pragma once

#include "execution/partition_state.h"
#include "protocol/messages/membership.h"
#include "protocol/messages/reads.h"

namespace fnf {

struct AnsweredRead {
  ReadAnswer answer;
  Duration cost{};  // An estimate of the processor time that it took.
};

// Runs the requests of an unordered read on `state`, which they cannot change (rule Q3). Declines
// the read if any of them is not read-only, belongs to another bucket, tries to write, throws,
// reads too much, or has too large a reply. Ordering the requests then gives each its proper
// result. Throws only if the state store fails or memory runs out.
AnsweredRead run_read(const Membership& members, const Application& application,
                      std::uint32_t app_version, const PublicKey& client, const Read& read,
                      PartitionState& state);

}  // namespace fnf
