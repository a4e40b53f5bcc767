#include "protocol/messages/statement.h"

#include "base/codec.h"

namespace fnf {
namespace {

constexpr ByteView kTag = "fnf";
constexpr std::uint8_t kStatementVersion = 1;

Bytes lay_out(const Digest& cluster, std::uint8_t kind, ByteView subject) {
  Bytes bytes;
  bytes.reserve(kTag.size() + 2 + cluster.size() + subject.size());
  ByteWriter(bytes).bytes(kTag).u8(kStatementVersion).bytes(view(cluster)).u8(kind).bytes(subject);
  return bytes;
}

}  // namespace

Bytes header_bytes(const Header& header) {
  Bytes bytes;
  bytes.reserve(sizeof(Header));
  ByteWriter(bytes)
      .u64(raw(header.slot.epoch))
      .u32(raw(header.slot.leader))
      .u64(raw(header.slot.index))
      .u64(header.requests)
      .u64(header.filled_slots)
      .bytes(view(header.digest));
  return bytes;
}

Bytes statement(const Digest& cluster, Phase phase, const Header& header) {
  return lay_out(cluster, raw(phase), header_bytes(header));
}

Bytes statement(const Digest& cluster, Signed kind, const Digest& digest) {
  return lay_out(cluster, raw(kind), view(digest));
}

Header accumulate(const Header& totals, const Header& next) {
  return {next.slot, totals.requests + next.requests, totals.filled_slots + next.filled_slots,
          sha256({view(totals.digest), header_bytes(next)})};
}

}  // namespace fnf
