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

Commitment verify_against(const ClusterDescription& cluster, std::string_view receipt) {
  const auto certificates = make_certificates(cluster);
  try {
    return describe(check_receipt(receipt, cluster.identity, *certificates), cluster.identity);
  } catch (const Error& flaw) {
    throw InvalidReceipt(Error::Code::invalid_argument,
                         std::string("the receipt is not valid: ") + flaw.what());
  }
}

}  // namespace

Commitment verify_receipt(const std::filesystem::path& cluster_file, std::string_view receipt) {
  return verify_against(read_cluster_file(cluster_file), receipt);
}

Commitment verify_receipt_for(const Cluster& cluster, std::string_view receipt) {
  return verify_against(ClusterDescription::of(cluster), receipt);
}

}  // namespace fnf
