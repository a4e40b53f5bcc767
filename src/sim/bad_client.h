#pragma once

#include <map>

#include "protocol/messages/wire.h"
#include "sim/attacks/plot.h"
#include "sim/testbed.h"

namespace fnf::sim {

// A Byzantine client with an authorized key. It sends the correct leaders more than the whole
// cluster can commit, in every form that the rules forbid or discourage. It reads no replies, and
// the simulator's faults do not affect it.
class BadClient {
 public:
  BadClient(Plot& plot, Testbed& testbed, Greeting greeting)
      : plot_(plot), testbed_(testbed), greeting_(std::move(greeting)) {}

  // Sends as many bundles as are due after `elapsed` more time.
  void act(const Configuration& configuration, Duration elapsed) {
    if (std::exchange(epoch_, configuration.epoch) != epoch_) {
      next_.clear();
      connections_.clear();  // Some may have broken.
    }
    for (credit_ += elapsed; credit_ >= kBetweenAttacks; credit_ -= kBetweenAttacks)
      attack(configuration);
  }

 private:
  static constexpr Duration kBetweenAttacks = std::chrono::microseconds(400);

  void attack(const Configuration& configuration) {
    Random& random = plot_.random;
    const BucketId bucket{random.below(plot_.members.buckets())};
    const ReplicaId leader = configuration.owner(bucket);
    if (plot_.is_faulty(leader)) return;
    ++plot_.attacks_fired;
    const ReplicaId bystander = random.pick(plot_.correct);
    std::uint64_t& next = next_[bucket];
    switch (random.below(10U)) {
      case 0:
        if (last_.size() > 0) submit(leader, false, last_);
        return;
      case 1:
        if (const std::optional<BundleView> overheard = parse_bundle(plot_.overheard.view())) {
          submit(configuration.owner(overheard->head.session.bucket), false, plot_.overheard);
        }
        return;
      case 2:
        submit(leader, false, sign(bucket, next));
        return submit(bystander, true, sign(bucket, next++));
      case 3:
        return submit(leader, false, sign(bucket, next + random.between(1, 3)));
      case 4:
        return submit(leader, false, sign(bucket, next++));
      default:
        // Each replica then runs a request timer for a bundle that the leader has never seen.
        return submit(bystander, true, sign(bucket, next + 1000));
    }
  }

  // Signs a bundle with that request number, in this epoch's session for the bucket. Each call
  // makes a different request, even for the same number.
  SharedBytes sign(BucketId bucket, std::uint64_t number) {
    const RequestId id =
        kFirstFaultyRequest + (raw(epoch_) << 40U) + (std::uint64_t{raw(bucket)} << 24U) + number;
    Bytes request = Increment{.request = id, .bucket = raw(bucket)}.encode();
    ByteWriter(request).u32(++signed_);
    Bytes requests;
    pack_request(requests, request);
    return last_ =
               plot_.sign({{epoch_ + 1, bucket, plot_.client(), {1}}, number, number, 1}, requests);
  }

  void submit(ReplicaId to, bool broadcast, SharedBytes bundle) {
    ReplicaHost& replica = testbed_.replica(to);
    const auto [connection, fresh] = connections_.try_emplace(to);
    if (fresh) {
      connection->second = testbed_.connect_deaf(to, plot_.client());
      replica.on_client_frame(connection->second, encode(ClientMessage(Hello{greeting_, {1}})));
    }
    replica.on_client_frame(connection->second,
                            encode(ClientMessage(Submit{epoch_, broadcast, {std::move(bundle)}})));
  }

  Plot& plot_;
  Testbed& testbed_;
  const Greeting greeting_;
  std::map<ReplicaId, ClientId> connections_;

  Duration credit_{};
  Epoch epoch_{};
  std::map<BucketId, std::uint64_t> next_;
  SharedBytes last_;
  std::uint32_t signed_ = 0;
};

}  // namespace fnf::sim
