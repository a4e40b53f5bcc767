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

  // The writes that another connection's round could still get ahead of.
  struct PendingWrites {
    KeyUses unsent;
    KeyUses may_return;  // They are in a pipeline, of which the replicas may run only a part.
  };

  explicit Agenda(const Site& site) : site_(site) {}

  void add(Step step);
  // The oldest step's reply, if it has all that it needs.
  std::optional<std::string> take_reply();

  // A round is planned once it is due. It then either begins or expires.
  [[nodiscard]] bool round_due() const { return !planned_ && awaited_ == 0 && unanswered_ > 0; }
  // Chooses the round's parts, and returns their keys.
  KeyUses plan_round(Instant now);
  [[nodiscard]] bool round_planned() const { return planned_; }
  [[nodiscard]] Instant deadline() const { return deadline_; }
  // Returns the round's requests.
  std::vector<std::string> begin_round();
  void expire_round(Instant now);
  [[nodiscard]] bool round_under_way() const { return awaited_ > 0; }
  // `index` is the request's place in the round.
  void on_result(std::size_t index, const Result& result);

  [[nodiscard]] PendingWrites pending_writes() const;
  // From now on every write that would have to be sent gets an error instead. If a round is
  // planned, it must be planned anew.
  void refuse_writes();
  [[nodiscard]] bool refuses_writes() const { return refuses_writes_; }

  [[nodiscard]] bool empty() const { return steps_.empty(); }
  [[nodiscard]] bool full() const;
  [[nodiscard]] std::size_t footprint() const { return bytes_; }

 private:
  static constexpr std::size_t kPartsMax = 4096;

  using Group = std::vector<Part*>;

  // Fills `groups_`, and returns when the last of their parts arrived.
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

  std::vector<Group> groups_;  // Those of the latest round.
  bool planned_ = false;
  std::size_t awaited_ = 0;
  std::size_t window_ = kPartsMax;  // How many parts a round may have.
  // And how many requests, since each brings at least one reply, however large.
  std::size_t spread_ = 2;
  Instant planned_at_;
  Instant deadline_;
  std::optional<Instant> outage_began_;
};

}  // namespace fnf::gateway
