#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>

#include "base/bytes.h"
#include "base/instant.h"

namespace fnf::net {

// Frames waiting for a connection. Thread-safe. Senders push straight into it, so there is no
// other, unbounded queue between their threads and the loop.
class SendQueue {
 public:
  enum class Overflow : std::uint8_t {
    drop_oldest,
    // Drops everything and seals the queue, so that the receiver never sees a gap.
    give_up,
  };

  SendQueue(std::size_t bytes_max, Overflow overflow)
      : bytes_max_(bytes_max), overflow_(overflow) {}

  void set_bytes_max(std::size_t bytes_max);
  void push(SharedBytes frame);
  std::optional<SharedBytes> pop();
  void clear();
  // Clears the queue if no frame has left it since an earlier call, more than `timeout` ago.
  void drop_if_stuck(Instant now, Duration timeout);
  // Makes push() do nothing from now on.
  void seal();

  [[nodiscard]] bool sealed() const;
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] bool over_half_full() const;
  // How many frames overflow has dropped since the last call.
  std::size_t take_dropped();

 private:
  void enforce_limit();
  SharedBytes pop_oldest();

  mutable std::mutex mutex_;
  std::size_t bytes_max_;
  const Overflow overflow_;
  std::deque<SharedBytes> frames_;
  std::size_t bytes_ = 0;
  std::size_t dropped_ = 0;
  bool sealed_ = false;
  std::optional<Instant> stalled_since_;
};

}  // namespace fnf::net
