#pragma once

#include <deque>
#include <functional>
#include <map>
#include <variant>

#include "base/token_bucket.h"
#include "engine/client_connections.h"
#include "engine/parts.h"
#include "engine/read_server.h"
#include "engine/stage_queue.h"
#include "execution/sequencer.h"
#include "transfer/state_sync.h"

namespace fnf {

// The only stage that changes the state: it executes committed slots and sends the replies, or
// installs a peer's state in their place. Between slots it answers unordered reads.
class ExecutionStage {
 public:
  // A client's request to have its stored replies sent again.
  struct ResendReplies {
    SessionId session;
    std::uint64_t first = 0;
    Permit permit;
  };
  using Job = std::variant<Committed, ResendReplies, AnswerReads, Tick>;

  ExecutionStage(const EngineParts& parts, ClientConnections& clients, StatusBoard& board,
                 StageQueue<Input>& core, std::function<void(Boundary)> on_boundary);

  StageQueue<Job> jobs;
  StageQueue<FetchedState> states;  // Snapshots go first, since they make older jobs needless.

  void run();
  void flush() { executor_.flush(); }
  [[nodiscard]] const Versions& versions() const { return executor_.versions(); }
  [[nodiscard]] Epoch epoch() const { return executor_.epoch(); }

 private:
  void take(Committed& committed);
  void take(const ResendReplies& asked);
  void take(AnswerReads& reads) { reads_.add(std::move(reads)); }
  void take(Tick tick);
  void install_fetched();
  std::vector<CommittedSlot> next_parallel_slots();
  void execute(std::vector<CommittedSlot> slots);
  Batch batch_of(CommittedSlot& slot);
  void execute(EpochEnd& end);
  void reach_boundary();
  void publish_status();

  const ReplicaId self_;
  const std::size_t width_;
  Host& host_;
  Journal& journal_;
  StateStore& store_;
  ClientConnections& clients_;
  StatusBoard& board_;
  StageQueue<Input>& core_;
  const std::function<void(Boundary)> on_boundary_;

  Sequencer sequencer_;
  std::deque<Committed> due_;
  Executor executor_;
  ReadServer reads_{executor_, host_, board_};
  bool executed_since_tick_ = false;
  std::map<PublicKey, TokenBucket> resend_limits_;
};

}  // namespace fnf
