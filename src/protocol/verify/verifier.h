#pragma once

#include <span>
#include <variant>
#include <vector>

#include "crypto/remembered_signatures.h"
#include "fnf/application.h"
#include "protocol/messages/effects.h"

namespace fnf {

// Checks clients' bundles and leaders' batches, as far as they can be judged from their bytes
// alone: sizes, digests, buckets and client signatures (rule L2). It runs outside the protocol
// thread, and is thread-safe.
class Verifier {
 public:
  Verifier(const Membership& members, const Application& application,
           const SignatureScheme& signatures)
      : members_(members), application_(application), signatures_(signatures) {}

  // A step checks this many of a batch's bundles, so that no batch holds up other work for long.
  static constexpr std::size_t kBundlesPerStep = 16;

  // Estimates the time that the job's next step takes.
  static Duration cost_of_step(const VerifierJob& job);
  // Returns whether the job is finished. Only a batch can need more than one step.
  bool step(VerifierJob& job, std::vector<Input>& results);
  void run(VerifierJob job, std::vector<Input>& results) {
    while (!step(job, results)) {
    }
  }

  // Checks a single bundle. Whether its client is authorized, and whether the application's version
  // is high enough, depends on the epoch, so the protocol checks that when it takes the bundle.
  std::variant<Reject, Verified<Bundle>> check(SharedBytes bundle);
  // Checks a batch against the client keys and the application's version of the batch's epoch.
  std::variant<Reject, Verified<ParsedBatch>> check(Batch batch, const ClientKeys& clients = {},
                                                    std::uint32_t app_version = 1);

  // Builds a leader's own batch. Its bundles are verified already, so it needs no second check.
  static Verified<ParsedBatch> assemble(const Slot& slot, Cut cut,
                                        std::span<const Verified<Bundle>> bundles);

  // Returns a copy without the bundles, to save memory when the journal has them.
  static Verified<ParsedBatch> without_bundles(const Verified<ParsedBatch>& batch) {
    return Verified<ParsedBatch>(ParsedBatch{{batch->header, batch->cut, {}}, {}});
  }

  // The empty batch with which an epoch change fills a gap in a lane, like PBFT's null request. No
  // leader may propose it.
  static Verified<ParsedBatch> null_batch(const Slot& slot) { return assemble(slot, {}, {}); }

 private:
  friend class Core;  // Only the core may vouch for a record.

  // Trusts a record of this replica's own journal, which was checked before it was written. A batch
  // comes back without its list of contents, which is needed only for requests waiting in memory.
  template <class Body>
  static Verified<Body> from_journal(Body record) {
    return Verified<Body>(std::move(record));
  }

  // Returns nothing until it has reached the end of the batch, or a fault.
  std::optional<std::variant<Reject, Verified<ParsedBatch>>> step(CheckBatch& work);
  // Checks one bundle, and its client's key if `clients` is given. Leaves the result's `bytes`
  // empty.
  std::variant<Reject, Bundle> inspect(ByteView bytes, const ClientKeys* clients);
  // Checks each request's size and bucket, and raises `app_version` to the lowest that they need.
  [[nodiscard]] std::optional<Reject> check_requests(const BundleView& bundle,
                                                     std::uint32_t& app_version) const;
  [[nodiscard]] bool check_signature(const BundleView& bundle, const Digest& body_leaf) const;

  const Membership& members_;
  const Application& application_;
  // Remembers good signatures, because one signature covers bundles in several leaders' batches.
  const RememberedSignatures signatures_;
};

}  // namespace fnf
