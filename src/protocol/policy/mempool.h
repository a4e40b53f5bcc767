#pragma once

#include <deque>
#include <map>
#include <set>
#include <vector>

#include "protocol/messages/verified.h"
#include "protocol/messages/weight.h"

namespace fnf {

// The bundles that wait for a leader's next batches. Those that peers are timing come first, one
// from each in turn (rule W2). Then client keys take turns, and each one's bundles keep their
// order. What peers only forward gets a turn now and then.
class Mempool {
 public:
  static constexpr std::size_t kBytesMax = 64 * kMiB;
  static constexpr std::size_t kBytesPerClientMax = 32 * kMiB;
  static constexpr std::size_t kBytesPerPeerMax = 512 * kKiB;

  explicit Mempool(const Settings& settings) : settings_(settings) {}

  // False if there is no room. A bundle that is already waiting, or in an uncommitted batch, is
  // dropped. `hold` is kept while it waits, which holds back a client that outruns the cluster.
  bool add(const Verified<Bundle>& bundle, Permit permit);
  // The same, in a small queue of the peer's own. No hold is kept: a peer's connection also brings
  // the batches without which the pool cannot drain.
  bool add_forwarded(const PublicKey& peer, const Verified<Bundle>& bundle);
  // Each peer has room for one, which its next replaces.
  void add_timed(ReplicaId forwarder, const Verified<Bundle>& bundle);

  [[nodiscard]] bool empty() const { return queues_.empty() && timed_.empty(); }
  [[nodiscard]] bool has_any_for(std::size_t room) const;
  // Whether it is timed already, or in an uncommitted batch.
  [[nodiscard]] bool has_in_hand(const Bundle& bundle) const;
  // What peers only forward does not count, or their junk would take every slot that is free.
  [[nodiscard]] bool fills_a_batch() const;

  [[nodiscard]] std::size_t requests_of_clients() const { return clients_requests_; }
  // Whether a batch would gain nothing by waiting for more, or a timed bundle must not wait.
  [[nodiscard]] bool is_pressing(std::size_t room) const {
    return !timed_.empty() || fills_a_batch() ||
           weight_of(clients_bytes_, clients_requests_) >= room;
  }

  // As many bundles as fit one batch. Once it weighs `room`, only timed and light ones follow.
  std::vector<Verified<Bundle>> take_batch(std::size_t room);
  void on_committed(const ParsedBatch& batch);

 private:
  static constexpr unsigned kTurnsPerForward = 32;
  // A key with no more than this weight waiting is light. Light keys need no room, until they have
  // together taken the second amount since there last was some.
  static constexpr std::size_t kLightMax = 16 * kKiB;
  static constexpr std::size_t kOverdraftMax = 256 * kKiB;

  struct Sender {
    bool peer = false;
    PublicKey key{};

    auto operator<=>(const Sender&) const = default;
  };
  struct Waiting {
    Verified<Bundle> bundle;
    Permit permit;
  };
  struct Queue {
    std::deque<Waiting> waiting;
    std::size_t bytes = 0;
    std::size_t requests = 0;
  };
  struct Filling {
    std::vector<Verified<Bundle>> bundles;
    std::size_t bytes = 0;
    std::size_t requests = 0;
  };

  bool enqueue(const Sender& sender, std::size_t bytes_max, const Verified<Bundle>& bundle,
               Permit permit);
  // The caller must hold the bundle too.
  void dequeue(const Bundle& bundle);
  // Moves the bundle from wherever it waits into the batch, if it fits.
  bool take(Verified<Bundle> bundle, Filling& batch);
  void take_timed(Filling& batch);
  [[nodiscard]] Sender next_sender() const;
  void take_queued(Filling& batch, std::size_t room);
  [[nodiscard]] std::optional<Sender> next_light() const;
  void take_light(Filling& batch);

  const Settings& settings_;
  std::map<Sender, Queue> queues_;  // None is empty.
  Sender last_client_;
  Sender last_light_;
  std::size_t overdraft_ = 0;
  Sender last_peer_{true};
  unsigned client_turns_ = 0;  // Since a peer had one.
  std::map<ReplicaId, Verified<Bundle>> timed_;
  ReplicaId last_forwarder_{};
  // The last batch had room for timed bundles only, so that the next one starts with the queues:
  // a faulty forwarder must not have the lane to itself.
  bool queues_passed_over_ = false;

  std::map<Digest, Sender> queued_;  // Each with its sender.
  std::set<Digest> uncommitted_;
  std::size_t bytes_ = 0;
  std::size_t clients_bytes_ = 0;
  std::size_t clients_requests_ = 0;
};

}  // namespace fnf
