#pragma once

#include <map>

#include "base/fair_queue.h"
#include "engine/host.h"
#include "engine/status_board.h"
#include "execution/executor.h"
#include "protocol/messages/effects.h"

namespace fnf {

// The part of the execution stage that answers unordered reads (rules Q2 and Q3). A read waits
// until the slot that the protocol has named for it has executed. Client keys then take turns.
class ReadServer {
 public:
  ReadServer(Executor& executor, Host& host, StatusBoard& board)
      : executor_(executor), host_(host), board_(board) {}

  void add(AnswerReads job);
  // Declines the reads that have waited so long that their clients have had them ordered.
  void on_tick();
  // Answers the reads that are due, for about as long as `requests` took to execute. A read that
  // overruns its time is paid for out of the later calls.
  void serve_after(std::uint64_t requests);
  // For when no slot waits. Answers reads for one slice of time, and returns whether more are due.
  bool serve();

 private:
  // The memory that the unanswered reads of one client key may take. Further reads are declined.
  static constexpr std::size_t kBytesPerKeyMax = 8 * kMiB;

  struct Pending {
    Read read;
    PublicKey client{};
    ClientId connection{};
    std::uint64_t tick = 0;  // When it came.

    [[nodiscard]] std::size_t bytes() const { return 2 * sizeof(Pending) + read.requests.size(); }
  };

  void release_executed();
  void finish(const Pending& pending, ReadAnswer answer);
  void send_answers();

  Executor& executor_;
  Host& host_;
  StatusBoard& board_;
  std::multimap<Slot, Pending> waiting_;
  FairQueue<PublicKey, Pending> due_;
  std::map<PublicKey, std::size_t> bytes_;
  std::map<ClientId, std::vector<ReadAnswer>> answers_;
  std::uint64_t ticks_ = 0;
  Duration overrun_{};
};

}  // namespace fnf
