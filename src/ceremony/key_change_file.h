#pragma once

#include "ceremony/paper.h"
#include "cluster/description.h"
#include "protocol/messages/client_keys.h"

namespace fnf::ceremony {

// Makes an unsigned change to the cluster's client keys, which operators then pass round as a file
// and approve with their signatures.
//
// The keys are sorted. Throws Error if there are none or too many, or if one appears twice or is a
// replica's. A key to add must be valid. A key to revoke need not be, because release 1 accepted
// invalid keys.
KeyChange make_key_change(const ClusterDescription& cluster, std::uint64_t number,
                          std::vector<PublicKey> added, std::vector<PublicKey> revoked);

// Replaces any approval by the same signer.
void add_approval(KeyChange& change, const KeyChange::Approval& approval);

std::string key_change_text(const ClusterDescription& cluster, const KeyChange& change);
// Throws Error unless the change is for this cluster, and every signature that it has so far is
// valid.
KeyChange parse_key_change(const ClusterDescription& cluster, const Paper& paper);

}  // namespace fnf::ceremony
