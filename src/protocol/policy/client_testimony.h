#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "crypto/signature.h"
#include "protocol/messages/wait_report.h"

namespace fnf {

// Gathers the clients' reports of their waits (rule J1). Clients may lie, so each key has one
// voice, and a leader is slow only if most of the keys that report say so.
class ClientTestimony {
 public:
  struct Finding {
    std::chrono::microseconds wait{};  // The median over the keys that waited for the leader.
    bool slow = false;
  };

  explicit ClientTestimony(std::size_t leaders) : leaders_(leaders) {}

  void add(const PublicKey& client, const WaitReport& report) {
    if (report.leaders.size() != leaders_) return;
    Voice& voice = voices_[client];
    voice.leaders.resize(leaders_);
    for (std::size_t id = 0; id < leaders_; ++id) {
      const auto& [microseconds, slow] = report.leaders[id];
      if (microseconds == 0) continue;
      voice.leaders[id].microseconds = microseconds;
      voice.leaders[id].balance += slow ? 1 : -1;
    }
  }

  // Returns a finding for each leader. A key's reports do not keep step with our periods, so it
  // still counts in the period after its last, as one that has no complaint.
  std::vector<Finding> end_period() {
    std::vector<Finding> findings;
    for (std::size_t id = 0; id < leaders_; ++id) findings.push_back(finding_on(id));
    std::erase_if(voices_, [](const auto& entry) { return entry.second.leaders.empty(); });
    for (auto& [client, voice] : voices_) voice.leaders.clear();
    return findings;
  }

 private:
  // Several clients may share a key.
  struct Opinion {
    std::uint32_t microseconds = 0;
    std::int64_t balance = 0;  // Its reports that say "slow", less the others.
  };
  struct Voice {
    std::vector<Opinion> leaders;  // Empty if it has not reported in this period.
  };

  [[nodiscard]] Finding finding_on(std::size_t id) const {
    std::vector<std::uint32_t> waits;
    std::size_t complaints = 0;
    for (const auto& [client, voice] : voices_) {
      if (voice.leaders.empty() || voice.leaders[id].microseconds == 0) continue;
      waits.push_back(voice.leaders[id].microseconds);
      if (voice.leaders[id].balance >= 0) ++complaints;
    }
    if (waits.empty()) return {};
    std::ranges::sort(waits);
    return {std::chrono::microseconds(waits[waits.size() / 2]), 2 * complaints > voices_.size()};
  }

  const std::size_t leaders_;
  std::map<PublicKey, Voice> voices_;  // Only authorized keys can report.
};

}  // namespace fnf
