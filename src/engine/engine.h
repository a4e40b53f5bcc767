#pragma once

#include <variant>
#include <vector>

#include "engine/execution_stage.h"
#include "engine/receipt_builder.h"
#include "engine/signature_stage.h"
#include "engine/verification_stage.h"
#include "protocol/replica.h"

namespace fnf {

// A whole replica, without threads, sockets or a clock. It takes frames, passes work from stage to
// stage, and carries out the effects that the protocol returns. A node and the simulator both run
// exactly this code.
//
// Different stages may run at once, each on one thread at a time. Every other method is
// thread-safe. The queues between stages are bounded by the back-pressure permits that come with
// the frames, and by the protocol's watermarks.
class Engine {
 public:
  // Replays the journal. The first run of the protocol stage acts on what was replayed. Throws
  // Error if the journal or the state store is unusable, or if the application does not suit the
  // cluster.
  explicit Engine(EngineParts parts);

  void on_peer_frame(ReplicaId from, ByteView frame, Permit permit);
  void on_peer_lost(ReplicaId peer) { inputs_.post(PeerLost{peer}); }
  // Returns whether the key is authorized.
  bool on_client_opened(ClientId id, const PublicKey& key) { return clients_.on_opened(id, key); }
  void on_client_frame(ClientId id, ByteView frame, const Permit& permit);
  void on_client_closed(ClientId id) { clients_.on_closed(id); }
  // The host must call this once every Replica::tick_interval().
  void on_tick() { inputs_.post(Tick{}); }

  // Does the work that waits for `stage`. Throws Error if the disk fails or our results have
  // diverged, after which no stage may run again.
  void run(Stage stage);
  // Does the same for the verification or signature stage, but only if the waiting checks are small
  // enough to run inline on an event loop. Returns whether it ran them.
  bool run_if_brief(Stage stage);
  // Writes buffered results to the state store, so that the next start executes less. Call it only
  // after every stage has stopped, and only if none has thrown.
  void flush() { execution_.flush(); }

  // Not thread-safe: only for a Host that is observing one of the protocol stage's events.
  [[nodiscard]] const Configuration& configuration() const { return replica_.configuration(); }
  [[nodiscard]] StatusBoard& status() { return board_; }
  // The number of jobs that the stage has yet to take.
  [[nodiscard]] std::size_t waiting(Stage stage) const;

 private:
  enum class JournalCommand : std::uint8_t { seal, trust, distrust };
  using JournalJob = std::variant<Message, JournalCommand>;
  using UpkeepJob = std::variant<Received, Boundary, Upkeep>;

  void replay();
  void run_protocol();
  void run_journal();
  void run_donation();
  void run_upkeep();

  void perform(Effects effects);
  void write(Effects& effects);
  // Sends the messages, and reports the events and the rejected input.
  void emit(const Effects& effects);
  void send(const Send& send);
  void prune(RecordId floor);
  void measure(const Effects& effects);
  void publish_protocol_status(bool ticked);

  const Membership& members_;
  const ReplicaId self_;
  Host& host_;
  Journal& journal_;
  StateStore& store_;
  const UpgradeOptions upgrades_;
  StatusBoard board_;
  ClientConnections clients_;

  StageQueue<Input> inputs_{host_, Stage::protocol};
  StageQueue<JournalJob> journal_jobs_{host_, Stage::journal};
  StageQueue<SendRecord> record_sends_{host_, Stage::donation};
  StageQueue<MakeReceipt> receipt_jobs_{host_, Stage::donation};
  StageQueue<UpkeepJob> upkeep_jobs_{host_, Stage::upkeep};

  ExecutionStage execution_;
  StateSync state_sync_;
  Verifier verifier_;
  VerificationStage verification_;
  Certifier certifier_;
  SignatureStage signatures_;
  ReceiptBuilder receipt_builder_{members_, journal_};

  Replica replica_;
  std::vector<JournalJob> unsynced_;  // Records that nothing waits for yet.
  bool unsealed_ = true;
  Duration replay_time_{};  // Taken off the protocol's clock, so that no timer expires.
  Epoch published_epoch_{};
};

}  // namespace fnf
