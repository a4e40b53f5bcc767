#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/cluster_view.h"
#include "client/receipt_fetcher.h"
#include "client/router.h"
#include "client/wait_meter.h"

namespace fnf {

// The parts of a ClientCore. Every object that they refer to must outlive it.
struct ClientParts {
  const Membership& members;
  Greeting greeting;
  const Application& application;
  const SignatureScheme& signatures;
  CertificateScheme& certificates;  // The client only verifies certificates.
  SigningKey key;
  Instance instance;
};

struct ClientEffects {
  struct Frame {
    ReplicaId to{};
    SharedBytes bytes;
  };

  std::vector<Frame> frames;
  Completions completions;
};

// The client's logic, without sockets, threads or a clock, so that the simulator can run it too.
// One thread uses it at a time.
class ClientCore {
 public:
  // Throws Error if the application does not suit the cluster.
  explicit ClientCore(ClientParts parts);

  // While calls are open, the owner must call take_effects() this often, even if nothing else
  // happens.
  static constexpr Duration kTickInterval = std::chrono::milliseconds(20);

  // `call.done` must not be empty.
  void submit(Call&& call) { router_.submit(std::move(call)); }
  void on_connected(ReplicaId replica);
  void on_disconnected(ReplicaId replica, std::string reason);
  void on_frame(Instant now, ReplicaId from, ByteView frame);
  // These two are for Withdrawal.
  void withdraw(std::uint64_t caller) { router_.withdraw(caller); }
  [[nodiscard]] bool cut_off() const { return view_.cut_off(); }
  // These two are for the Allowance. The second is thread-safe.
  [[nodiscard]] Stalls stalls() const { return router_.stalls(); }
  [[nodiscard]] std::optional<BucketId> home_of(const Call& call, std::uint32_t app_version) const {
    return router_.home_of(call, app_version);
  }
  // Ends every open call.
  void close();
  // Call this after close(). It asks the replicas to drop the replies that they store for this
  // client (rule C9). Keep calling take_effects() while releasing() is true.
  void release();
  [[nodiscard]] bool releasing() const;

  // Handles all input since the last call, and any timeouts. Returns the frames to send and the
  // callbacks to run. All new bundles share one signature.
  ClientEffects take_effects(Instant now);
  // Takes only the completions. If their callbacks submit new calls, the next take_effects() can
  // send those together.
  Completions take_completions() { return std::exchange(effects_.completions, {}); }

 private:
  // The bundles to send to each replica.
  using Outgoing = std::map<ReplicaId, std::vector<SharedBytes>>;

  void on_replies(Instant now, ReplicaId from, Replies replies);
  void on_notice(ReplicaId from, EpochNotice notice);
  void follow_epoch(Instant now);
  void report_waits(Instant now);
  void note_wait(Duration& usual, Duration wait) const;
  [[nodiscard]] Duration retry_timeout() const;
  void say_hello(ReplicaId replica);
  void expire(Instant now);
  void sign_new_bundles(Instant now, Outgoing& outgoing);
  void retry(const Stream& stream, unsigned timeouts, Outgoing& outgoing);
  void repeat(const Stream& stream, Outgoing& outgoing) const;
  void send(const Outgoing& outgoing);
  void send_reads(Instant now);

  ClientParts parts_;
  ClusterView view_;
  ReceiptFetcher receipts_{parts_.members, view_, parts_.certificates};
  ClientEffects effects_;
  Router router_{parts_.members,
                 parts_.application,
                 view_,
                 {Epoch{0}, {}, parts_.key.public_key(), parts_.instance},
                 effects_.completions};
  std::map<BucketId, Stream>& streams_ = router_.streams;
  WaitMeter wait_meter_{parts_.members};
  Outgoing repeats_;
  Instant last_hellos_;
  Stream::Waits usual_waits_{};  // The average waits for an answer, over all buckets.
};

}  // namespace fnf
