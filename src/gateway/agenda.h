#pragma once

#include <deque>
#include <optional>

#include "fnf/client.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

// One connection's unfinished steps. Their parts go to the cluster in rounds, one at a time, as one
// request for each partition. Replicas may run only the beginning of a request, and the next round
// brings the rest again. So commands keep their order, and replies come no faster than they are
// read.
class Agenda {
 public:
  // What a request needs around a single part.
  static constexpr std::size_t kFramingBytes = 32;

  struct Round {
    std::vector<std::string> requests;
    std::chrono::milliseconds timeout{};
  };

  explicit Agenda(const Site& site) : site_(site) {}

  void add(Step step);
  // The oldest step's reply, if it has all that it needs.
  std::optional<std::string> take_reply();

  [[nodiscard]] bool round_due() const { return awaited_ == 0 && unanswered_ > 0; }
  Round begin_round(Instant now);
  // `index` is the request's place in the round.
  void on_result(std::size_t index, const Result& result);

  [[nodiscard]] bool empty() const { return steps_.empty(); }
  [[nodiscard]] bool full() const;
  [[nodiscard]] std::size_t footprint() const { return bytes_; }

 private:
  static constexpr std::size_t kPartsMax = 4096;

  using Group = std::vector<Part*>;

  // Fills `groups_`, and returns when the last of their parts arrived.
  Instant gather();
  void answer(Part& part, std::string reply);
  void answer_all(const Group& group, const std::string& error);
  void on_replies(const Group& group, std::string_view replies);

  const Site& site_;
  std::deque<Step> steps_;
  std::size_t bytes_ = 0;
  std::size_t reply_bytes_ = 0;
  std::size_t unanswered_ = 0;

  std::vector<Group> groups_;  // Those of the latest round.
  std::size_t awaited_ = 0;
  std::size_t window_ = kPartsMax;  // How many parts a round may have.
  // And how many requests, since each brings at least one reply, however large.
  std::size_t spread_ = 2;
  Instant round_began_;
  std::optional<Instant> outage_began_;
};

}  // namespace fnf::gateway
