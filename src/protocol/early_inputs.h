#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// Keeps what comes for the next epoch from those who got there first, within a limit for each peer
// and one for all clients (rule R4).
class EarlyInputs {
 public:
  explicit EarlyInputs(Context& context) : context_(context) {}

  // The connection's hold is let go, or the messages that would take us to that epoch could not
  // come.
  void keep(Received received) {
    received.hold.reset();
    if (admit(received.from, received.bytes)) inputs_.emplace_back(std::move(received));
  }

  void keep(Submitted submitted) {
    submitted.hold.reset();
    if (admit(std::nullopt, submitted.bundle->bytes.size())) {
      inputs_.emplace_back(std::move(submitted));
    }
  }

  std::vector<Input> take() {
    bytes_.clear();
    return std::exchange(inputs_, {});
  }

 private:
  static constexpr std::size_t kBytesPerSenderMax = 8 * kMiB;
  static constexpr std::size_t kOverheadBytes = 2 * kKiB;

  bool admit(std::optional<ReplicaId> sender, std::size_t size) {
    std::size_t& bytes = bytes_[sender];
    if (bytes >= kBytesPerSenderMax) {
      context_.reject(Reject::over_limit);
      return false;
    }
    bytes += size + kOverheadBytes;
    return true;
  }

  Context& context_;
  std::vector<Input> inputs_;
  std::map<std::optional<ReplicaId>, std::size_t> bytes_;
};

}  // namespace fnf
