#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "apps/kv/reply.h"
#include "base/instant.h"
#include "gateway/key_use.h"

namespace fnf::gateway {

// The piece of a command or transaction that the replicas execute in one partition.
struct Part {
  enum class Flight : std::uint8_t { unsent, sent_alone, sent_in_pipeline };

  std::uint32_t partition = 0;
  // `request` and `uses` are cleared once the part has a reply.
  std::string request;
  KeyUses uses;
  std::string reply;
  Flight flight = Flight::unsent;

  [[nodiscard]] std::size_t footprint() const {
    return sizeof(Part) + request.size() + uses.size() * sizeof(KeyUse) + reply.size();
  }
};

// One Redis command in progress: the parts that it needs the cluster to execute, and a function
// that makes its reply from theirs. Most commands have one part, but DBSIZE, for example, has one
// for each partition.
struct Step {
  // Runs once every part has a reply and every earlier step has finished. It may throw
  // kv::reply::Refusal.
  using Finish = std::function<std::string(std::span<Part>)>;

  static Step replying(std::string reply) { return {.parts = {{.reply = std::move(reply)}}}; }
  static Step failing(std::string_view message) { return replying(kv::reply::error(message)); }

  // Returns the step's reply. Without `finish`, that is the reply of its only part.
  std::string conclude() {
    try {
      return finish ? finish(parts) : std::move(parts.front().reply);
    } catch (const kv::reply::Refusal& refusal) {
      return kv::reply::error(refusal.what());
    }
  }

  std::vector<Part> parts;
  Finish finish;
  std::size_t finish_bytes = 0;  // The memory that `finish` has captured.
  Instant arrival;

  [[nodiscard]] std::size_t footprint() const {
    std::size_t bytes = sizeof(Step) + finish_bytes;
    for (const Part& part : parts) bytes += part.footprint();
    return bytes;
  }
};

}  // namespace fnf::gateway
