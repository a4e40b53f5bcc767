// Pedersen's distributed key generation, which makes threshold keys without a trusted dealer. Every
// party deals a polynomial of its own: it publishes commitments to the coefficients, and gives each
// replica a private share. The cluster's polynomial is the sum of them all, which no party knows.
#pragma once

#include <span>

#include "crypto/bls.h"

namespace fnf {

// Each coefficient times the generator of G2, from the constant term upwards.
using Commitments = std::vector<BlsPublicKey>;

struct Contribution {
  Commitments commitments;
  // Proves that the dealer knows its constant term, and so has not chosen its commitment to cancel
  // those of the others.
  Bytes proof;
  std::vector<Secret> shares;  // By replica.
};

// Makes one party's contribution. `context` ties the proof to one ceremony and one dealer.
Contribution contribute(std::uint32_t replicas, std::uint32_t threshold, ByteView context);

// Checks the proof, and that every commitment is a valid key. The functions below may be given only
// commitments that have passed this check.
bool proves_possession(const Commitments& commitments, ByteView proof, ByteView context);
// Whether `share` is the committed polynomial's value for `replica`. The share may be any bytes.
bool share_matches(const Commitments& commitments, ReplicaId replica, const Secret& share);

// These add up all the contributions, into the cluster's public keys and into one replica's secret
// share.
BlsPublicKeys join_keys(std::span<const Commitments> all, std::uint32_t replicas);
Secret join_shares(std::span<const Secret> shares);

}  // namespace fnf
