#include "sim/authenticators.h"

#include "crypto/quorum_scheme.h"
#include "protocol/messages/wire.h"

namespace fnf::sim {
namespace {

template <class Kind, class... Kinds>
concept OneOf = (std::is_same_v<Kind, Kinds> || ...);

// There is no catch-all overload, so a new kind of message does not compile until it is counted.
template <OneOf<Heartbeat, FetchCertificates, FetchBatch, EpochChangeRequest, FetchEpochChange,
                RisePrepared, FetchClosing, StateMessage, Hello, StatusQuery, ReceiptQuery, Reads,
                WaitReport>
              Unsigned>
std::uint64_t count(const Unsigned& /*message*/) {
  return 0;
}

std::uint64_t count(const Batch& batch) {
  std::uint64_t bundles = 0;
  for (ByteReader reader(batch.bundles.view()); !reader.rest().empty(); reader.sized()) ++bundles;
  return bundles;
}

std::uint64_t count(const Vote& /*vote*/) { return 1; }
std::uint64_t count(const Certificate& certificate) {
  return std::max<std::uint64_t>(1, certificate.signature.size() / kQuorumEntryBytes);
}
std::uint64_t count(const Forward& /*forward*/) { return 1; }

std::uint64_t count(const EpochChange& change) {
  std::uint64_t total = 1;
  for (const Certificate& certificate : change.certificates) total += count(certificate);
  return total;
}
std::uint64_t count(const RoundChange& change) {
  return 1 + (change.lock ? count(change.lock->certificate) : 0);
}
std::uint64_t count(const Closing& closing) { return count(closing.certificate.commit); }

std::uint64_t count(const NewEpoch& proposal) {
  std::uint64_t total = 0;
  for (const RoundChange& change : proposal.justification) total += count(change);
  return total;
}

std::uint64_t count(const Submit& submit) { return submit.bundles.size(); }
std::uint64_t count(const KeyChange& change) { return change.approvals.size(); }

}  // namespace

std::uint64_t count_authenticators(const Message& message) {
  return std::visit([](const auto& body) { return count(body); }, message);
}

std::uint64_t count_authenticators(ByteView client_frame) {
  const std::optional<ClientMessage> message = decode_client_message(client_frame);
  return message ? std::visit([](const auto& body) { return count(body); }, *message) : 0;
}

}  // namespace fnf::sim
