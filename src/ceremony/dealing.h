#pragma once

#include "ceremony/plan.h"
#include "crypto/joint_keys.h"

namespace fnf::ceremony {

// One operator's signed contribution to the cluster's threshold keys (see crypto/joint_keys.h). The
// whole file is public, because each share in it is encrypted for its recipient.
struct Dealing {
  ReplicaId dealer{};
  Digest plan{};
  Commitments commitments;
  Bytes proof;
  std::vector<Bytes> sealed_shares;  // By replica.
  Signature signature{};

  static Dealing make(const Plan& plan, ReplicaId dealer, const SigningKey& key);
  // Checks only the file's syntax, and not its signature or proof. Throws Error.
  static Dealing parse(const Paper& paper);

  void sign(const SigningKey& key);
  [[nodiscard]] std::string text() const;
};

// What the ceremony gives one operator: the cluster's description, and its own replica's secret
// share.
struct Outcome {
  ClusterDescription cluster;
  Secret share;
  // The digest of each dealer's file, so that operators can find whose file differs.
  std::vector<Digest> dealings;
};

// Checks every dealing as replica `self`, and combines them. Throws an Error that names each faulty
// dealing.
Outcome conclude(const Plan& plan, std::span<const Paper> dealings, ReplicaId self,
                 const Secret& box_secret);

// A fingerprint that operators compare to confirm that they all got the same cluster. It covers the
// plan, every dealing and the keys. It has 160 bits, so that a dealer cannot find two files with
// the same fingerprint.
std::string fingerprint(const ClusterDescription& cluster);

}  // namespace fnf::ceremony
