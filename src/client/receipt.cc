#include "fnf/receipt.h"

#include "cluster/certificates.h"
#include "cluster/cluster_file.h"
#include "fnf/error.h"
#include "protocol/verify/receipt.h"

namespace fnf {
namespace {

Commitment describe(ProvedRequest proved, const Digest& cluster) {
  const SessionId& id = proved.head.session;
  Bytes session;
  ByteWriter(session).u64(raw(id.expiry)).u32(raw(id.bucket)).bytes(view(id.instance));
  return {.request = std::move(proved.request),
          .client = Bytes(view(id.client)),
          .cluster = Bytes(view(cluster)),
          .session = session,
          .number = proved.head.first,
          .epoch = raw(proved.slot.epoch),
          .leader = raw(proved.slot.leader),
          .slot = raw(proved.slot.index),
          .by_closing = proved.by_closing};
}

}  // namespace

Commitment verify_receipt(const std::filesystem::path& cluster_file, std::string_view receipt) {
  const ClusterDescription cluster = read_cluster_file(cluster_file);
  const auto certificates = make_certificates(cluster);
  try {
    return describe(check_receipt(receipt, cluster.identity, *certificates), cluster.identity);
  } catch (const Error& flaw) {
    throw InvalidReceipt(std::string("the receipt is not valid: ") + flaw.what());
  }
}

}  // namespace fnf
