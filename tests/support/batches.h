#pragma once

#include <vector>

#include "protocol/verifier.h"
#include "support/requests.h"

namespace fnf {

// The batch that a leader would make, if every client were authorized.
inline Batch make_batch(Membership members, const Slot& slot,
                        const std::vector<SharedBytes>& bundles, Cut cut = {}) {
  for (const SharedBytes& bundle : bundles) {
    members.clients.push_back(parse_bundle(bundle.view()).value().head.session.client);
  }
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
