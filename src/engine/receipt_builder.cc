#include "engine/receipt_builder.h"

#include "base/costs.h"
#include "base/invariant.h"
#include "engine/records.h"
#include "protocol/messages/batch_tree.h"

namespace fnf {

// The rate limit is needed because a few bytes can ask for a large batch to be read and hashed.
Bytes ReceiptBuilder::make(Instant now, const MakeReceipt& job) {
  TokenBucket& limit = limits_[job.sought.client];
  if (!limit.take(now, cost::kReceipt, cost::kClientBurst)) return {};
  bytes_handled_ = 0;
  Bytes receipt = assemble(job);
  limit.charge(now,
               cost::kReceiptByte * static_cast<std::int64_t>(bytes_handled_ + receipt.size()));
  return receipt;
}

std::optional<Message> ReceiptBuilder::read(RecordId record) {
  const std::optional<Bytes> bytes = record == RecordId{0} ? std::nullopt : journal_.read(record);
  if (!bytes) return std::nullopt;
  bytes_handled_ += bytes->size();
  return decode_record(record, *bytes);
}

const ReceiptBuilder::OpenBatch* ReceiptBuilder::open(RecordId record) {
  constexpr std::size_t kOpenBatchesMax = 8;
  for (const OpenBatch& opened : recent_) {
    if (opened.record == record) return &opened;
  }
  std::optional<Message> message = read(record);
  if (!message) return nullptr;
  auto& batch = std::get<Batch>(*message);
  std::vector<ByteView> bundles;
  std::vector<Digest> leaves{cut_leaf(batch.cut)};
  for (ByteReader reader(batch.bundles.view()); !reader.finished();) {
    const std::optional<BundleView> bundle = parse_bundle(bundles.emplace_back(reader.sized()));
    FNF_INVARIANT(bundle.has_value());
    leaves.push_back(batch_leaf(merkle_leaf(bundle->body), bundle->proof));
  }
  if (recent_.size() == kOpenBatchesMax) recent_.pop_front();
  recent_.push_back({record, std::move(batch), std::move(bundles), MerkleTree(std::move(leaves))});
  return &recent_.back();
}

bool ReceiptBuilder::certify(Receipt& receipt, const SlotRecords& records) {
  const auto* record = std::get_if<RecordId>(&records.certificate);
  const std::optional<Message> best =
      record != nullptr ? read(*record) : std::get<Certificate>(records.certificate);
  if (best && std::get<Certificate>(*best).phase == Phase::commit) {
    receipt.signature = std::get<Certificate>(*best).signature;
    return true;
  }
  const std::optional<Message> closing = read(records.closing);
  if (!closing) return false;
  receipt.closing = path_into(std::get<Closing>(*closing), receipt.header);
  receipt.signature = std::get<Closing>(*closing).certificate.commit.signature;
  return receipt.closing.has_value();
}

Bytes ReceiptBuilder::assemble(const MakeReceipt& job) {
  const std::uint64_t position = job.sought.place.position;
  const OpenBatch* opened = open(job.records.batch);
  if (opened == nullptr || position >= opened->bundles.size()) return {};
  const ByteView bundle = opened->bundles[position];
  const BundleHead head = parse_bundle(bundle).value().head;
  if (head.session.client != job.sought.client || head.count != 1) return {};
  Receipt receipt{members_.identity, Bytes(bundle), opened->tree.steps(position + 1),
                  opened->batch.header};
  return certify(receipt, job.records) ? encode(receipt) : Bytes();
}

}  // namespace fnf
