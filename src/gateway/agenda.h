#pragma once

#include <deque>
#include <optional>

#include "fnf/client.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

// The queue of one connection's unfinished commands (steps). It sends their parts to the cluster in
// "rounds", which have nothing to do with the rounds of an epoch change. A round is one request for
// each partition that it involves, and each request is a pipeline of parts.
//
// Only one round is under way at a time. The replicas may execute just a prefix of a pipeline, and
// the next round then sends the rest again. So commands keep their order, and replies are produced
// no faster than the client reads them.
class Agenda {
 public:
  // The bytes that a request adds around a single part.
  static constexpr std::size_t kFramingBytes = 32;

  // The connection's writes that another connection's round could still overtake.
  struct PendingWrites {
    KeyUses unsent;
    // Writes that were sent in a pipeline, and will be sent again if the replicas execute only part
    // of it.
    KeyUses may_return;
  };

  explicit Agenda(const Site& site) : site_(site) {}

  void add(Step step);
  // Removes the oldest step and returns its reply, if all its parts have been answered.
  std::optional<std::string> take_reply();

  // Whether the next round can be planned. A planned round then either begins, or expires at its
  // deadline.
  [[nodiscard]] bool round_due() const { return !planned_ && awaited_ == 0 && unanswered_ > 0; }
  // Chooses the round's parts, and returns the keys that they use.
  KeyUses plan_round(Instant now);
  [[nodiscard]] bool round_planned() const { return planned_; }
  [[nodiscard]] Instant deadline() const { return deadline_; }
  // Marks the planned round as sent, and returns its requests.
  std::vector<std::string> begin_round();
  void expire_round(Instant now);
  [[nodiscard]] bool round_under_way() const { return awaited_ > 0; }
  // Takes the result of a request. `index` is its position in what begin_round() returned.
  void on_result(std::size_t index, const Result& result);

  [[nodiscard]] PendingWrites pending_writes() const;
  // From now on, every write that would have to be sent is answered with an error instead. This
  // cancels a planned round, which must be planned again.
  void refuse_writes();
  [[nodiscard]] bool refuses_writes() const { return refuses_writes_; }

  [[nodiscard]] bool empty() const { return steps_.empty(); }
  [[nodiscard]] bool full() const;
  [[nodiscard]] std::size_t footprint() const { return bytes_; }

 private:
  static constexpr std::size_t kPartsMax = 4096;

  using Group = std::vector<Part*>;

  // Fills `groups_` with the next round's parts, and returns when the last of them arrived.
  Instant gather();
  void answer(Part& part, std::string reply);
  void answer_if_refused(Part& part);
  void answer_all(const Group& group, const std::string& error);
  void take_result(const Group& group, const Result& result);
  void on_replies(const Group& group, std::string_view replies);

  const Site& site_;
  std::deque<Step> steps_;
  std::size_t bytes_ = 0;
  std::size_t reply_bytes_ = 0;
  std::size_t unanswered_ = 0;
  bool refuses_writes_ = false;

  std::vector<Group> groups_;  // The parts of the latest round, in one group for each request.
  bool planned_ = false;
  std::size_t awaited_ = 0;
  std::size_t window_ = kPartsMax;  // How many parts a round may have.
  // How many requests a round may have. Each returns at least one reply, however large, so this
  // limits memory too.
  std::size_t spread_ = 2;
  Instant planned_at_;
  Instant deadline_;
  std::optional<Instant> outage_began_;
};

}  // namespace fnf::gateway
