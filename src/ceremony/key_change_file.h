#pragma once

#include "ceremony/paper.h"
#include "cluster/description.h"
#include "protocol/messages/client_keys.h"

namespace fnf::ceremony {

// Sorts the keys. Throws Error if there are none or too many, or one comes twice or is a replica's.
// A key to add must be valid. One to revoke need not be, since release 1 let invalid keys in.
KeyChange make_key_change(const ClusterDescription& cluster, std::uint64_t number,
                          std::vector<PublicKey> added, std::vector<PublicKey> revoked);

// Replaces any approval by the same signer.
void add_approval(KeyChange& change, const KeyChange::Approval& approval);

std::string key_change_text(const ClusterDescription& cluster, const KeyChange& change);
// Throws Error unless it is of this cluster, and each signature that it has so far is good.
KeyChange parse_key_change(const ClusterDescription& cluster, const Paper& paper);

}  // namespace fnf::ceremony
