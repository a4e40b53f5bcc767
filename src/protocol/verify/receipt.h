// Proves to anyone with the cluster file that one request was committed. A Merkle path leads from
// the request's bundle to a batch's header, and a certificate covers that header. docs/receipts.md
// has the layout.
#pragma once

#include "crypto/certificate_scheme.h"
#include "crypto/merkle.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/epoch_change_messages.h"

namespace fnf {

struct Receipt {
  // For a slot that an epoch change committed: what is needed to get from the batch's header to the
  // header that the epoch change's commit votes signed.
  struct ClosingPath {
    std::uint64_t round = 0;
    Digest value{};
    Digest configuration{};
    std::vector<MerkleStep> path;
  };

  Digest cluster{};
  Bytes bundle;
  std::vector<MerkleStep> path;
  Header header;
  std::optional<ClosingPath> closing;
  // The signature of the slot's commit certificate or, if `closing` is set, of the epoch change's.
  Bytes signature;
};

Bytes encode(const Receipt& receipt);

// Returns the proof that `closing` commits the slot with this header, or nothing if it does not
// list that slot.
std::optional<Receipt::ClosingPath> path_into(const Closing& closing, const Header& header);

// What a valid receipt proves.
struct ProvedRequest {
  BundleHead head;
  Bytes request;
  Slot slot;
  bool by_closing = false;  // Whether the proof is an epoch change's certificate.
};

// Verifies untrusted bytes. Throws Error, with the reason, unless they are a valid receipt of this
// cluster.
ProvedRequest check_receipt(ByteView bytes, const Digest& cluster, CertificateScheme& certificates);

}  // namespace fnf
