#pragma once

#include <cstdint>
#include <string>

#include "base/bytes.h"

namespace fnf {

// In partitioned order each bucket has its own part of the state, and only the requests of one
// bucket are ordered among themselves. In total order all requests share one state and one order.
enum class Order : std::uint8_t { partitioned, total };
// How a quorum's votes are certified: by one BLS threshold signature, or by a list of Ed25519
// signatures.
enum class Certificates : std::uint8_t { bls, ed25519 };

// The settings of the cluster file. Replicas and clients must agree on all of them except
// `journal_bytes`. "The paper" is FnF-BFT (arXiv:2009.02235).
struct Settings {
  std::string app = "kv";
  Order order = Order::partitioned;
  Certificates certificates = Certificates::bls;  // But see make_settings() for a new cluster.
  // How many replicas lead at once. 0 means all of them.
  std::uint64_t leaders = 0;
  // The number of request buckets divided by the number of replicas (the paper's m).
  std::uint64_t buckets_per_replica = 4;

  std::uint64_t epoch_timeout_ms = 30000;
  std::uint64_t progress_timeout_ms = 2000;
  // Whether replicas time requests, ask for an epoch change when one is late, and bench its leader,
  // which means suspending it as a leader. Without it, quotas and votes also work as in the paper.
  bool benching = true;
  // The smallest quota, in slots (the paper's C_min, rule H2). 0 means 4 n^2.
  std::uint64_t quota_min = 0;
  // A replica that has not been tried as primary for this many epochs goes to the front of the
  // queue for that role (the paper's g, rule H5). 0 means 10 f.
  std::uint64_t primary_window = 0;
  // The paper's k: the most slots between two checkpoints of a lane. The watermarks lie 2k apart.
  std::uint64_t checkpoint_slots = 16;

  std::uint64_t batch_requests_max = 16384;
  // A batch grows to this size. One request that is larger travels in a batch of its own.
  std::uint64_t batch_bytes_max = kMiB;
  // A leader holds back a batch that is not full while this many of its batches are uncommitted.
  std::uint64_t pipeline_batches = 1;

  // 1 MiB of data, with room for keys and the application's own framing.
  std::uint64_t request_bytes_max = kMiB + 64 * kKiB;
  std::uint64_t reply_bytes_max = 4 * kMiB;

  // How many unanswered requests a session may have in one bucket. This is the distance between its
  // low and high watermarks.
  std::uint64_t client_window = 16384;
  // A session's requests wait while this many bytes of its replies are unacknowledged.
  std::uint64_t session_reply_bytes_max = kMiB;
  // A session expires this many epochs after it begins.
  std::uint64_t session_epochs = 1024;
  // How many unexpired sessions one client key may have in one bucket.
  std::uint64_t sessions_max = 1000000;

  // How much of its journal a replica keeps for peers that lag. A replica also asks for an epoch
  // change once the current epoch has written this much. Each replica may choose its own value.
  std::uint64_t journal_bytes = 256 * kMiB;

  bool operator==(const Settings&) const = default;
};

}  // namespace fnf
