// The messages between clients and replicas.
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
#include "protocol/messages/reads.h"
#include "protocol/messages/wait_report.h"

namespace fnf {

// The cluster's identity and settings, which the two ends of a connection compare when it opens.
struct Greeting {
  Digest cluster{};
  std::vector<std::pair<std::string, std::string>> settings;
  // The highest protocol level that a replica's program supports. It tells only other replicas.
  std::uint32_t protocol_level = 1;

  bool operator==(const Greeting&) const = default;
};

// Opens a client's connection, and asks for the replies that are meant for this client object.
struct Hello {
  Greeting greeting;
  Instance instance{};
};

// Hands bundles of requests to a replica. This is PBFT's REQUEST.
struct Submit {
  Epoch epoch{};  // The epoch whose configuration the client used to choose this replica.
  // Set if the client has timed out waiting for the leader, and now sends to every replica (rule
  // C3).
  bool broadcast = false;
  std::vector<SharedBytes> bundles;
};

struct StatusQuery {};

// Asks for the receipt of a committed bundle that the connection's key has signed (rule C8).
struct ReceiptQuery {
  Place place;
};

// What a client sends to a replica. Anyone may ask for the status or hand in a KeyChange, and the
// replica answers both with its status.
using ClientMessage =
    std::variant<Hello, Submit, StatusQuery, ReceiptQuery, KeyChange, Reads, WaitReport>;

// Tells a client the current epoch, and with it the leader of each bucket. A replica sends this in
// answer to a Hello, and again in each new epoch after the last replies of the old one (rule C6).
struct EpochNotice {
  std::optional<EpochCertificate> certificate;  // None in the first epoch.

  [[nodiscard]] Epoch epoch() const {
    return certificate ? certificate->configuration.epoch : kFirstEpoch;
  }
};

// Tells a client why the replica will not serve its connection.
struct Refusal {
  std::string reason;
};

// The results of consecutive requests of one session that executed together. Every correct replica
// groups results into the same runs, so a client compares whole runs to find f+1 that match.
struct Run {
  Epoch expiry{};
  BucketId bucket{};
  std::uint64_t first = 0;
  Bytes results;  // See results.h.
};

// Carries results to a client. This is PBFT's REPLY.
struct Replies {
  std::vector<Run> runs;
};

struct ReceiptAnswer {
  Place place;
  Bytes receipt;  // Empty if the replica cannot give the receipt, or cannot give it yet.
};

// What a replica sends to a client.
using ServerMessage =
    std::variant<EpochNotice, Refusal, Replies, ReplicaStatus, ReceiptAnswer, ReadAnswers>;

// Describes how the two greetings conflict, for an error message. Returns nothing if they agree.
std::optional<std::string> disagreement(const Greeting& ours, const Greeting& theirs);

}  // namespace fnf
