#pragma once

#include <map>
#include <variant>
#include <vector>

#include "protocol/core/requests.h"

namespace fnf {

// Keeps the input that the core cannot take yet: messages of the next epoch from those who got
// there first (rule R4), and everything while we check our journal. Each peer and client key has a
// limit.
class EarlyInputs {
 public:
  using Kept = std::variant<PeerMessage, Submitted>;

  EarlyInputs(const Membership& members, Requests& ask) : members_(members), ask_(ask) {}

  // The connection's permit is released, or the messages that take us to that epoch could not come.
  void keep(PeerMessage message) {
    message.release_permit();
    if (admit(members_.replicas[raw(message->from)], message->bytes, message->from))
      inputs_.emplace_back(std::move(message));
  }

  void keep(Submitted submitted) {
    submitted.permit.reset();
    if (admit(submitted.sender(members_), submitted.bundle->bytes.size(), std::nullopt))
      inputs_.emplace_back(std::move(submitted));
  }

  std::vector<Kept> take() {
    bytes_.clear();
    return std::exchange(inputs_, {});
  }

 private:
  static constexpr std::size_t kBytesPerSenderMax = 8 * kMiB;
  static constexpr std::size_t kOverheadBytes = 2 * kKiB;

  bool admit(const PublicKey& sender, std::size_t size, std::optional<ReplicaId> peer) {
    std::size_t& bytes = bytes_[sender];
    if (bytes >= kBytesPerSenderMax) {
      ask_.reject(Reject::over_limit, peer);
      return false;
    }
    bytes += size + kOverheadBytes;
    return true;
  }

  const Membership& members_;
  Requests& ask_;
  std::vector<Kept> inputs_;
  std::map<PublicKey, std::size_t> bytes_;
};

}  // namespace fnf
