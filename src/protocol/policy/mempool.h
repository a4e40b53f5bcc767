#pragma once

#include <map>
#include <set>
#include <vector>

#include "base/fair_queue.h"
#include "protocol/messages/verified.h"
#include "protocol/messages/weight.h"

namespace fnf {

// The bundles that wait for a leader's next batches, in three fair queues (rule W2). Bundles that
// peers are timing come first, because a leader that delays them is accused. Then client keys take
// turns, and each key's bundles keep their order. What peers merely forward gets an occasional
// turn.
class Mempool {
 public:
  static constexpr std::size_t kBytesMax = 64 * kMiB;
  static constexpr std::size_t kBytesPerClientMax = 32 * kMiB;
  static constexpr std::size_t kBytesPerPeerMax = 512 * kKiB;

  explicit Mempool(const Settings& settings) : settings_(settings) {}

  // Returns false if there is no room. A bundle that is already waiting, or in an uncommitted
  // batch, is dropped. The permit is kept while the bundle waits, which slows a client that outruns
  // the cluster.
  bool add(const Verified<Bundle>& bundle, Permit permit);
  // The same, in a small queue of the peer's own. No permit is kept, because the peer's connection
  // also brings the batches without which the mempool cannot drain.
  bool add_forwarded(const PublicKey& peer, const Verified<Bundle>& bundle);
  // Each peer has room for one timed bundle, which its next one replaces.
  void add_timed(ReplicaId forwarder, const Verified<Bundle>& bundle);

  [[nodiscard]] bool empty() const { return queued_.empty() && timed_.empty(); }
  [[nodiscard]] bool has_any_for(std::size_t room) const;
  // Whether the bundle is timed already, or in an uncommitted batch.
  [[nodiscard]] bool has_in_hand(const Bundle& bundle) const;
  // What peers merely forward does not count, or their junk would take every free slot.
  [[nodiscard]] bool fills_a_batch() const;

  [[nodiscard]] std::size_t requests_of_clients() const { return of_clients_.requests; }
  [[nodiscard]] std::size_t bytes_of_clients() const { return of_clients_.bytes; }
  // Whether a batch would gain nothing by waiting for more, or a timed bundle must not wait.
  [[nodiscard]] bool is_pressing(std::size_t room) const {
    return !timed_.empty() || fills_a_batch() || of_clients_.weight() >= room;
  }

  // Takes as many bundles as fit one batch. Once it weighs `room`, only timed and light ones
  // follow.
  std::vector<Verified<Bundle>> take_batch(std::size_t room);
  void on_committed(const ParsedBatch& batch);

 private:
  static constexpr unsigned kTurnsPerForward = 32;
  // A key with at most this weight waiting is light. Light keys need no room, until they have
  // together taken the second amount since there last was room.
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
  struct Load {
    std::size_t bytes = 0;
    std::size_t requests = 0;

    void add(const Bundle& bundle);
    void remove(const Bundle& bundle);
    [[nodiscard]] std::size_t weight() const { return weight_of(bytes, requests); }
  };
  struct Filling : Load {
    std::vector<Verified<Bundle>> bundles;
  };

  bool enqueue(const Sender& sender, const Verified<Bundle>& bundle, Permit permit);
  // The caller must hold the bundle too.
  void dequeue(const Bundle& bundle);
  // Moves the bundle from wherever it waits into the batch, if it fits.
  bool take(Verified<Bundle> bundle, Filling& batch);
  void take_timed(Filling& batch);
  void take_queued(Filling& batch, std::size_t room);
  [[nodiscard]] std::optional<PublicKey> next_light() const;
  void take_light(Filling& batch);

  const Settings& settings_;
  FairQueue<ReplicaId, Verified<Bundle>> timed_;
  FairQueue<PublicKey, Waiting> clients_;
  FairQueue<PublicKey, Waiting> forwarded_;
  unsigned client_turns_ = 0;  // Since a peer last had one.
  PublicKey last_light_{};
  std::size_t overdraft_ = 0;
  // Timed bundles filled the last batch, so the next starts with the others. Otherwise a faulty
  // forwarder could have the lane to itself.
  bool queues_passed_over_ = false;

  std::map<Digest, Sender> queued_;
  std::map<Sender, Load> loads_;
  Load total_;
  Load of_clients_;
  std::set<Digest> uncommitted_;
};

}  // namespace fnf
