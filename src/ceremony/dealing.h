#pragma once

#include "ceremony/plan.h"
#include "crypto/joint_keys.h"

namespace fnf::ceremony {

// One operator's part of the threshold keys. All of it is public.
struct Dealing {
  ReplicaId dealer{};
  Digest plan{};
  Commitments commitments;
  Bytes proof;
  std::vector<Bytes> sealed_shares;  // By replica.
  Signature signature{};

  static Dealing make(const Plan& plan, ReplicaId dealer, const SigningKey& key);
  // Checks the form only. Throws Error.
  static Dealing parse(const Paper& paper);

  void sign(const SigningKey& key);
  [[nodiscard]] std::string text() const;
};

struct Outcome {
  ClusterDescription cluster;
  Secret share;
  std::vector<Digest> dealings;  // By dealer, to find whose file differs.
};

// Checks every dealing, as replica `self`. Throws Error, naming each dealer that is at fault.
Outcome conclude(const Plan& plan, std::span<const Paper> dealings, ReplicaId self,
                 const Secret& box_secret);

// For operators to compare: it covers the plan, every dealing and the keys. 160 bits, so that a
// dealer cannot find two files with one fingerprint.
std::string fingerprint(const ClusterDescription& cluster);

}  // namespace fnf::ceremony
