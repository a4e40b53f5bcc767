#pragma once

#include <map>
#include <utility>
#include <vector>

#include "protocol/context.h"

namespace fnf {

// Keeps what comes for the next epoch from those who got there first, within a limit for each peer
// and client key (rule R4).
class EarlyInputs {
 public:
  explicit EarlyInputs(Context& context) : context_(context) {}

  // The connection's hold is let go, or the messages that would take us to that epoch could not
  // come.
  void keep(Received received) {
    received.permit.reset();
    if (admit(context_.members.replicas[raw(received.from)], received.bytes))
      inputs_.emplace_back(std::move(received));
  }

  void keep(Submitted submitted) {
    submitted.permit.reset();
    if (admit(submitted.sender(context_.members), submitted.bundle->bytes.size())) {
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

  bool admit(const PublicKey& sender, std::size_t size) {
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
  std::map<PublicKey, std::size_t> bytes_;
};

}  // namespace fnf
