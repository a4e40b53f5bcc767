#pragma once

#include <vector>

#include "protocol/verify/verifier.h"
#include "support/requests.h"

namespace fnf {

// The batch that a leader would make, if every client were authorized.
inline Batch make_batch(const Membership& members, const Slot& slot,
                        const std::vector<SharedBytes>& bundles, Cut cut = {}) {
  const TestApplication application;
  Verifier verifier(members, application, ed25519());
  std::vector<Verified<Bundle>> verified;
  verified.reserve(bundles.size());
  for (const SharedBytes& bundle : bundles) {
    verified.push_back(std::get<Verified<Bundle>>(verifier.check(bundle)));
  }
  return *Verifier::assemble(slot, std::move(cut), verified);
}

}  // namespace fnf
