#pragma once

#include <deque>
#include <map>

#include "base/token_bucket.h"
#include "protocol/messages/effects.h"
#include "protocol/verify/receipt.h"
#include "storage/journal.h"

namespace fnf {

// Makes receipts from the journal (rule C8). One thread uses it at a time.
class ReceiptBuilder {
 public:
  ReceiptBuilder(const Membership& members, Journal& journal)
      : members_(members), journal_(journal) {}

  // Returns no bytes if the journal lacks a part of the receipt, if another key signed the bundle,
  // or if the client is over its rate limit.
  Bytes make(Instant now, const MakeReceipt& job);

 private:
  struct OpenBatch {
    RecordId record{};
    Batch batch;
    std::vector<ByteView> bundles;
    MerkleTree tree;
  };

  std::optional<Message> read(RecordId record);
  // Returns null if the record has been pruned.
  const OpenBatch* open(RecordId record);
  // Adds the certificate that proves the slot committed. Returns false if there is none.
  bool certify(Receipt& receipt, const SlotRecords& records);
  Bytes assemble(const MakeReceipt& job);

  const Membership& members_;
  Journal& journal_;
  std::deque<OpenBatch> recent_;  // A cache: clients may ask for many receipts of one batch.
  std::map<PublicKey, TokenBucket> limits_;
  std::size_t bytes_handled_ = 0;  // Bytes read for the current job, for the rate limit.
};

}  // namespace fnf
