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

  // Empty if the journal lacks a part, the bundle is another key's, or the key has asked too often.
  Bytes make(Instant now, const MakeReceipt& job);

 private:
  struct OpenBatch {
    RecordId record{};
    Batch batch;
    std::vector<ByteView> bundles;
    MerkleTree tree;
  };

  std::optional<Message> read(RecordId record);
  // Null if the record is gone.
  const OpenBatch* open(RecordId record);
  // Returns whether it found a certificate.
  bool certify(Receipt& receipt, const SlotRecords& records);
  Bytes assemble(const MakeReceipt& job);

  const Membership& members_;
  Journal& journal_;
  std::deque<OpenBatch> recent_;  // Many receipts may be asked of one batch.
  std::map<PublicKey, TokenBucket> limits_;
  std::size_t bytes_handled_ = 0;  // For the current job.
};

}  // namespace fnf
