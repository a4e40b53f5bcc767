// A receipt proves to anyone that one request was committed. docs/receipts.md has the layout.
#pragma once

#include <variant>

#include "crypto/certificate_scheme.h"
#include "crypto/merkle.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/epoch_change_messages.h"

namespace fnf {

struct Receipt {
  // What leads from the header to the subject of a ready certificate.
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
  Bytes signature;  // Of the commit certificate or, with a closing, the ready certificate.
};

Bytes encode(const Receipt& receipt);

// Empty if the closing does not list the slot.
std::optional<Receipt::ClosingPath> path_into(const Closing& closing, const Header& header);

struct ProvedRequest {
  BundleHead head;
  Bytes request;
  Slot slot;
  bool by_closing = false;
};

// Takes any bytes. Throws Error, with the reason, unless they are a valid receipt of this cluster.
ProvedRequest check_receipt(ByteView bytes, const Digest& cluster, CertificateScheme& certificates);

}  // namespace fnf
