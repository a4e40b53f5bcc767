// Runs a story on four hand-stepped replicas. Indented lines are the output of the command above
// them; lines that start with # are comments. REPLICAS is a list such as 0,2.
//
//   cluster [SETTING=VALUE]...      Comes first.
//   request REPLICAS [COUNT]        Hands each of these leaders requests for its own buckets.
//   broadcast LEADER [to REPLICAS]  A client sends everyone a request for that leader.
//   request-change REPLICAS         The others get epoch-change requests from these replicas.
//   drop KIND [from REPLICAS] [to REPLICAS] [slot INDEX | round NUMBER]
//   hold KIND ...                   The same, but `heal` delivers them.
//   crash REPLICAS                  They do nothing, and get nothing, until `heal`.
//   heal                            Ends every drop, hold and crash.
//   tick COUNT                      A tick is 100 ms on the default settings.
//   show EVENT..., hide EVENT...    Chooses what the output records.
//   executed                        Lists each replica's slots in the order of execution.
//
// An output line gives the time, the replicas, and their event. A slot reads epoch/leader/index.
// Events have their names from the metrics: called_* is an epoch-change request, leader_named an
// accusation, closing_echoed a prepare vote in an epoch change, and attempt_failed a failed round.
#pragma once

#include <set>
#include <sstream>
#include <string>

#include "support/hand_cluster.h"

namespace fnf {

class Interpreter {
 public:
  // Returns the story with the output that it has now. Throws on a command that it does not know.
  std::string run(const std::string& story);

 private:
  using Words = std::deque<std::string>;

  struct Rule {
    bool holds = false;
    std::string kind;
    std::vector<ReplicaId> from;
    std::vector<ReplicaId> to;
    std::optional<SlotIndex> index;

    [[nodiscard]] bool matches(const Envelope& envelope) const;
  };

  void perform(const std::string& command, Words& words);
  void create(Words& words);
  void request(Words& words);
  void broadcast(Words& words);
  void request_change(Words& words);
  void add_rule(bool holds, Words& words);
  void heal();
  void filter(bool hide, Words& words);
  void print_executed();
  void print_events();
  std::string describe(ReplicaId replica, const Event& event);

  std::optional<HandCluster> cluster_;
  std::vector<Rule> rules_;
  std::vector<Envelope> held_;
  std::set<EventKind> hidden_{EventKind::proposed,         EventKind::checkpoint_stable,
                              EventKind::lane_stalled,     EventKind::epoch_left,
                              EventKind::closing_prepared, EventKind::closing_locked,
                              EventKind::closing_decided};
  std::uint8_t broadcasts_ = 0;
  std::ostringstream out_;
};

}  // namespace fnf
