#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "fnf/error.h"

namespace fnf {

// What a receipt proves: that the cluster committed this request, signed by this key, in this slot.
// It says nothing of the reply.
struct Commitment {
  std::string request;
  std::string client;   // The 32-byte Ed25519 key.
  std::string cluster;  // The 32-byte identity.
  // A request executes at most once for each session and number, however often it is committed.
  std::string session;  // 28 bytes.
  std::uint64_t number = 0;
  std::uint64_t epoch = 0;
  std::uint32_t leader = 0;
  std::uint64_t slot = 0;   // In that leader's lane, from 1.
  bool by_closing = false;  // Whether the proof is the end of the epoch, not the slot's own votes.
};

class InvalidReceipt : public Error {
 public:
  using Error::Error;
};

// Needs no network and no secret, and takes any bytes. Thread-safe. Throws InvalidReceipt, with the
// reason, unless it is a valid one of that cluster, or a plain Error if the file cannot be read.
Commitment verify_receipt(const std::filesystem::path& cluster_file, std::string_view receipt);

}  // namespace fnf
