// Pedersen's distributed key generation. Every party deals a polynomial of its own, in public
// commitments and private shares. The cluster's polynomial is their sum, which nobody knows.
#pragma once

#include <span>

#include "crypto/bls.h"

namespace fnf {

// Each coefficient times the generator of G2, from the constant term upwards.
using Commitments = std::vector<BlsPublicKey>;

struct Contribution {
  Commitments commitments;
  // That the dealer knows its constant term, and so has not chosen it to cancel the others'.
  Bytes proof;
  std::vector<Secret> shares;  // By replica.
};

// `context` ties the proof to one ceremony and one dealer.
Contribution contribute(std::uint32_t replicas, std::uint32_t threshold, ByteView context);

// False too unless every commitment is a valid key. The functions below rely on this check.
bool proves_possession(const Commitments& commitments, ByteView proof, ByteView context);
// Takes any bytes as the share.
bool share_matches(const Commitments& commitments, ReplicaId replica, const Secret& share);

BlsPublicKeys join_keys(std::span<const Commitments> all, std::uint32_t replicas);
Secret join_shares(std::span<const Secret> shares);

}  // namespace fnf
