// What clients and replicas send each other.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "fnf/status.h"
#include "protocol/messages/bundle.h"
#include "protocol/messages/epoch_change_messages.h"
#include "protocol/messages/place.h"

namespace fnf {

// The terms that both ends of a connection must share.
struct Greeting {
  Digest cluster{};
  std::vector<std::pair<std::string, std::string>> settings;
  // The highest level that a replica's program supports. Only its peers are told.
  std::uint32_t protocol_level = 1;

  bool operator==(const Greeting&) const = default;
};

// Asks for the replies of this instance of the connection's key.
struct Hello {
  Greeting greeting;
  Instance instance{};
};

struct Submit {
  Epoch epoch{};           // The epoch by which the client chose this replica.
  bool broadcast = false;  // Whether the client has lost patience with the leader.
  std::vector<SharedBytes> bundles;
};

struct StatusQuery {};

// Asks for the receipt of a bundle that the connection's key has signed.
struct ReceiptQuery {
  Place place;
};

// Anyone may ask for the status, or hand in a change of keys, which the status answers.
using ClientMessage = std::variant<Hello, Submit, StatusQuery, ReceiptQuery, KeyChange>;

// The answer to a Hello, and sent again with each epoch, after the replies of the one before.
struct EpochNotice {
  std::optional<EpochCertificate> certificate;  // None in the first epoch.

  [[nodiscard]] Epoch epoch() const {
    return certificate ? certificate->configuration.epoch : kFirstEpoch;
  }
};

struct Refusal {
  std::string reason;
};

// The results of consecutive requests that executed together. Every correct replica makes the same
// runs, so a client compares them whole.
struct Run {
  Epoch expiry{};
  BucketId bucket{};
  std::uint64_t first = 0;
  Bytes results;  // See results.h.
};

struct Replies {
  std::vector<Run> runs;
};

struct ReceiptAnswer {
  Place place;
  Bytes receipt;  // Empty if the replica cannot give it, or not yet.
};

using ServerMessage = std::variant<EpochNotice, Refusal, Replies, ReplicaStatus, ReceiptAnswer>;

// Empty if the two agree.
std::optional<std::string> disagreement(const Greeting& ours, const Greeting& theirs);

}  // namespace fnf
