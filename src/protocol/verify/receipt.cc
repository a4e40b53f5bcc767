#include "protocol/verify/receipt.h"

#include <algorithm>

#include "fnf/error.h"
#include "protocol/messages/batch_tree.h"
#include "protocol/messages/digests.h"

namespace fnf {
namespace {

constexpr ByteView kMagic = "fnf-receipt";
constexpr std::uint8_t kVersion = 1;

void write_path(ByteWriter& out, const std::vector<MerkleStep>& path) {
  out.u8(static_cast<std::uint8_t>(path.size()));
  for (const MerkleStep& step : path) out.u8(step.sibling_first ? 1 : 0).bytes(view(step.sibling));
}

bool read_flag(ByteReader& in) {
  const std::uint8_t flag = in.u8();
  if (flag > 1) throw Error("it is malformed: a flag is neither 0 nor 1");
  return flag == 1;
}

std::vector<MerkleStep> read_path(ByteReader& in) {
  std::vector<MerkleStep> path(in.u8());
  for (MerkleStep& step : path) step = {read_flag(in), in.array<Digest>()};
  return path;
}

Header read_header(ByteReader& in) {
  return {{Epoch{in.u64()}, ReplicaId{in.u32()}, SlotIndex{in.u64()}},
          in.u64(),
          in.u64(),
          in.array<Digest>()};
}

Receipt decode(ByteView bytes) {
  ByteReader in(bytes);
  if (in.bytes(kMagic.size()) != kMagic) throw Error("it does not begin as a receipt does");
  if (const std::uint8_t version = in.u8(); in.ok() && version != kVersion) {
    throw Error("it has format version " + std::to_string(version) + ", and this program reads " +
                std::to_string(kVersion));
  }
  Receipt receipt{in.array<Digest>(), Bytes(in.sized()), read_path(in), read_header(in)};
  if (read_flag(in))
    receipt.closing = {in.u64(), in.array<Digest>(), in.array<Digest>(), read_path(in)};
  receipt.signature = in.sized();
  if (!in.ok()) throw Error("it is malformed: it ends before its last field");
  if (!in.finished()) throw Error("it is malformed: bytes follow its last field");
  return receipt;
}

Bytes signed_statement(const Receipt& receipt) {
  if (!receipt.closing) return statement(receipt.cluster, Phase::commit, receipt.header);
  const auto& [round, value, configuration, path] = *receipt.closing;
  const Digest outcome =
      outcome_digest(merkle_climb(slot_leaf(receipt.header), path), configuration);
  return statement(receipt.cluster, Phase::epoch_commit,
                   closing_subject(receipt.header.slot.epoch, round, value, outcome));
}

}  // namespace

Bytes encode(const Receipt& receipt) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.bytes(kMagic).u8(kVersion).bytes(view(receipt.cluster)).sized(receipt.bundle);
  write_path(out, receipt.path);
  out.bytes(header_bytes(receipt.header)).u8(receipt.closing ? 1 : 0);
  if (const auto& closing = receipt.closing) {
    out.u64(closing->round).bytes(view(closing->value)).bytes(view(closing->configuration));
    write_path(out, closing->path);
  }
  out.sized(receipt.signature);
  return bytes;
}

std::optional<Receipt::ClosingPath> path_into(const Closing& closing, const Header& header) {
  const EpochCertificate& certificate = closing.certificate;
  std::vector<Digest> leaves = leaves_of(closing.endings, certificate.configuration.versions);
  const std::size_t index = std::ranges::find(leaves, slot_leaf(header)) - leaves.begin();
  if (index == leaves.size()) return std::nullopt;
  return Receipt::ClosingPath{round_of(certificate.commit.header), certificate.value,
                              digest_of(certificate.configuration),
                              MerkleTree(std::move(leaves)).steps(index)};
}

// The client's key and signature need no check here. The correct replicas that voted for the batch
// have checked them.
ProvedRequest check_receipt(ByteView bytes, const Digest& cluster,
                            CertificateScheme& certificates) {
  const Receipt receipt = decode(bytes);
  if (receipt.cluster != cluster) {
    throw Error("it is from another cluster, whose identity is " + to_hex(view(receipt.cluster)));
  }
  const std::optional<BundleView> bundle = parse_bundle(receipt.bundle);
  if (!bundle) throw Error("its bundle is malformed");
  ByteReader requests(bundle->requests);
  const std::optional<ByteView> request = next_request(requests);
  if (bundle->head.count != 1 || !request || !requests.finished())
    throw Error("its bundle does not hold exactly one request");
  const Digest leaf = batch_leaf(merkle_leaf(bundle->body), bundle->proof);
  if (merkle_climb(leaf, receipt.path) != receipt.header.digest)
    throw Error("its request is not in the batch that its header describes");
  const Bytes message = signed_statement(receipt);
  const CertificateScheme::Claim claim{message, receipt.signature};
  if (!certificates.verify({&claim, 1}))
    throw Error("its certificate is not the cluster's signature on that batch");
  return {bundle->head, Bytes(*request), receipt.header.slot, receipt.closing.has_value()};
}

}  // namespace fnf
