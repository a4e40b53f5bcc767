#pragma once

#include <map>
#include <utility>
#include <variant>
#include <vector>

#include "base/mailbox.h"
#include "engine/client_desk.h"
#include "execution/sequencer.h"
#include "protocol/certifier.h"
#include "protocol/replica.h"
#include "protocol/verifier.h"
#include "storage/journal.h"

namespace fnf {

// What an Engine is made from. Everything referred to must outlive it.
struct EngineParts {
  const Membership& members;
  ReplicaId self;
  Greeting greeting;
  SigningKey key;
  const Application& application;
  const SignatureScheme& signatures;
  CertificateScheme& certificates;
  Journal& journal;
  StateStore& store;
  Host& host;
};

// A whole replica, short of threads, sockets and a clock: it takes frames, passes work from stage
// to stage, and carries out the core's effects. A node and the simulator both run exactly this.
//
// Different stages may run at once, each on one thread at a time. Every other method is
// thread-safe. The queues between stages are bounded by the Holds that come with the frames, and by
// the core's watermarks.
class Engine {
 public:
  // Replays the journal; the first run of the protocol stage acts on it.
  // Throws Error if that or the state store is not fit for use, or the
  // application does not suit the cluster.
  explicit Engine(EngineParts parts);

  void on_peer_frame(ReplicaId from, ByteView frame, Hold hold);
  void on_client_opened(ClientId id, const PublicKey& key) { desk_.on_opened(id, key); }
  void on_client_frame(ClientId id, ByteView frame, const Hold& hold);
  void on_client_closed(ClientId id) { desk_.on_closed(id); }
  // Due every Replica::tick_interval().
  void on_tick() { post(Tick{}); }

  // Does the work that waits for `stage`. Throws Error if the disk fails, after which no stage may
  // run again.
  void run(Stage stage);

  [[nodiscard]] StatusBoard& status() { return board_; }

 private:
  struct Recall {
    SessionId session;
    std::uint64_t first = 0;
    Hold hold;
  };
  using ExecutionJob = std::variant<Committed, Recall>;

  // With the key of the peer or client that it is for.
  using SentJob = std::pair<PublicKey, VerifierJob>;

  void replay();
  void run_protocol();
  void run_verification();
  void run_signatures();
  void run_journal();
  void run_execution();
  void run_donation();

  void perform(Effects effects);
  void send(const Send& send);
  void execute(CommittedSlot& slot);
  void execute(EpochEnd& end);
  void recall(const Recall& asked);
  void send_replies();
  void publish_protocol_status();
  void publish_execution_status();

  void post(Input input);
  template <class Job>
  void post(Stage stage, Mailbox<Job>& mailbox, std::vector<Job> jobs) {
    if (mailbox.post_all(std::move(jobs))) host_.wake(stage);
  }

  const Membership& members_;
  const ReplicaId self_;
  Host& host_;
  Journal& journal_;
  StatusBoard board_;
  ClientDesk desk_;

  Mailbox<Input> inputs_;
  Replica replica_;
  std::vector<Message> unsynced_;  // Records that nothing waits for yet.
  Duration replay_time_{};         // The core's clock stood still for it, so that no timer ran out.
  Epoch published_epoch_{};
  Mailbox<SentJob> verifier_jobs_;
  Verifier verifier_;
  Mailbox<CertifierJob> certifier_jobs_;
  Certifier certifier_;
  Mailbox<Message> records_;
  Mailbox<SendRecord> record_sends_;
  Mailbox<ExecutionJob> execution_jobs_;
  Sequencer sequencer_;
  Executor executor_;
  std::map<PublicKey, Instant> recalls_paid_until_;
};

}  // namespace fnf
