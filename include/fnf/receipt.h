#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "fnf/cluster.h"
#include "fnf/error.h"

namespace fnf {

// What a receipt proves: that the cluster committed this request, signed by this key, in this slot.
// It proves nothing about the reply.
struct Commitment {
  std::string request;
  std::string client;   // The 32-byte Ed25519 key.
  std::string cluster;  // The 32-byte identity.
  // A request executes at most once for each session and number, however often it is committed.
  std::string session;  // 28 bytes.
  std::uint64_t number = 0;
  std::uint64_t epoch = 0;
  std::uint32_t leader = 0;
  std::uint64_t slot = 0;  // The position in that leader's log, from 1.
  // Whether the proof is the decision of an epoch change, rather than the votes for the slot.
  bool by_closing = false;
};

// The library throws it with the code invalid_argument.
class InvalidReceipt : public Error {
 public:
  using Error::Error;
};

// Checks a receipt, which may be any bytes. It needs no network and no secret, and is thread-safe.
// Throws InvalidReceipt, with the reason, unless the receipt is valid and comes from that cluster.
// Throws a plain Error if the cluster file cannot be read.
Commitment verify_receipt(const std::filesystem::path& cluster_file, std::string_view receipt);

// The same check, for a cluster that is already in memory.
Commitment verify_receipt_for(const Cluster& cluster, std::string_view receipt);

}  // namespace fnf
