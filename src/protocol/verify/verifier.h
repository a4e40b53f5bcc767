#pragma once

#include <span>
#include <variant>
#include <vector>

#include "crypto/remembered_signatures.h"
#include "fnf/application.h"
#include "protocol/messages/effects.h"

namespace fnf {

// Checks bundles and batches: everything that can be judged from their bytes alone (rule L2). It
// runs off the protocol thread. Thread-safe.
class Verifier {
 public:
  Verifier(const Membership& members, const Application& application,
           const SignatureScheme& signatures)
      : members_(members), application_(application), signatures_(signatures) {}

  void run(VerifierJob job, std::vector<Input>& results);

  // Whether its client is authorized, and its version reached, is left to the epoch that takes it.
  std::variant<Reject, Verified<Bundle>> check(SharedBytes bundle);
  std::variant<Reject, Verified<ParsedBatch>> check(Batch batch, const ClientKeys& clients = {},
                                                    std::uint32_t app_version = 1);

  // A leader's own batch, which needs no second check.
  static Verified<ParsedBatch> assemble(const Slot& slot, Cut cut,
                                        std::span<const Verified<Bundle>> bundles);
  // A record of our own journal was checked before it was written. A batch comes back without its
  // list of contents, which only the requests that wait in memory need.
  template <class Body>
  static Verified<Body> from_journal(Body record) {
    return Verified<Body>(std::move(record));
  }

  // For one whose bundles are left to the journal.
  static Verified<ParsedBatch> without_bundles(const Verified<ParsedBatch>& batch) {
    return Verified<ParsedBatch>(ParsedBatch{{batch->header, batch->cut, {}}, {}});
  }

  // What a closing puts in a gap. No leader can propose it.
  static Verified<ParsedBatch> null_batch(const Slot& slot) { return assemble(slot, {}, {}); }

 private:
  // The result's `bytes` are left empty.
  std::variant<Reject, Bundle> inspect(ByteView bytes, const ClientKeys* clients);
  // Raises `app_version` as far as the requests need.
  [[nodiscard]] std::optional<Reject> check_requests(const BundleView& bundle,
                                                     std::uint32_t& app_version) const;
  [[nodiscard]] bool check_signature(const BundleView& bundle, const Digest& body_leaf) const;

  const Membership& members_;
  const Application& application_;
  // One signature covers bundles that arrive in several leaders' batches.
  const RememberedSignatures signatures_;
};

}  // namespace fnf
