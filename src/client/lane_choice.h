#pragma once

#include <algorithm>
#include <optional>

#include "protocol/messages/membership.h"
#include "protocol/messages/weight.h"

namespace fnf {

// Decides whether a client in total order sends its requests to the primary, or spreads them over
// all leaders (rule T5). A request in the primary's lane needs no cut, so it takes one slot and not
// two. But the primary's uplink then has to carry it to every replica.
class LaneChoice {
 public:
  explicit LaneChoice(const Membership& members)
      : settings_(members.settings), timeouts_(members.timeouts()) {}

  [[nodiscard]] bool spreads(Instant now) const { return now < spread_until_; }

  // Takes the number and the size of the client's unanswered requests. More than a batch is heavy.
  void on_load(Instant now, std::size_t requests, std::size_t bytes) {
    if (weight_of(bytes, requests) > settings_.batch_bytes_max ||
        requests > std::min(settings_.batch_requests_max, settings_.client_window))
      spread_until_ = std::max(spread_until_, now + timeouts_.spread_for_load);
  }

  // Takes the time that a bundle took to be answered. Other clients may be overloading the primary,
  // and then all answers stay slow. A single pause, as at an epoch change, does not count.
  void on_answer(Instant now, Duration wait) {
    quickest_ = std::min(quickest_, wait);
    if (wait <= 2 * quickest_ + timeouts_.slow_answer || spreads(now)) return slow_since_.reset();
    slow_since_ = slow_since_.value_or(now);
    if (now - *slow_since_ >= timeouts_.slowness_proven)
      spread_until_ = now + timeouts_.spread_for_slowness;
  }

  // The new primary may be further away, so we expect less of it at first.
  void on_epoch() { quickest_ = std::min(2 * quickest_, timeouts_.progress); }

 private:
  const Settings& settings_;
  const Timeouts timeouts_;
  Duration quickest_ = timeouts_.progress;
  std::optional<Instant> slow_since_;
  Instant spread_until_;
};

}  // namespace fnf
