#pragma once

#include <array>
#include <atomic>
#include <mutex>

#include "chaos/history.h"
#include "fnf/client.h"

namespace fnf::chaos {

// Chooses the clients' operations, and records what came of them. Thread-safe.
//
// The judge's work grows with the square of a key's operations, and exponentially with those that
// stay open, so a key that has had enough of either is retired and from then on only read.
class Workload {
 public:
  Workload();

  [[nodiscard]] Operation draw(sim::Random& random);
  // Returns whether it executed.
  bool perform(Client& client, Operation operation, std::chrono::milliseconds timeout);

  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] History history() const;
  [[nodiscard]] std::uint64_t count(Outcome outcome) const {
    return outcomes_[static_cast<std::size_t>(outcome)];
  }

 private:
  struct LiveKey {
    std::string name;
    std::uint32_t operations = 0;
    std::uint32_t open = 0;
  };

  LiveKey new_key();
  void record(Operation operation, Outcome outcome);

  const Instant start_ = std::chrono::steady_clock::now();
  std::array<std::atomic<std::uint64_t>, 4> outcomes_{};
  mutable std::mutex mutex_;
  std::vector<std::string> keys_;
  std::array<LiveKey, 4> live_;
  std::uint64_t values_ = 0;
  History history_;
};

}  // namespace fnf::chaos
