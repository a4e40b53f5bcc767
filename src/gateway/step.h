#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/instant.h"
#include "gateway/key_use.h"

namespace fnf::gateway {

// A command or a transaction, for the replicas to run in one partition.
struct Part {
  enum class Flight : std::uint8_t { unsent, sent_alone, sent_in_pipeline };

  std::uint32_t partition = 0;
  // These two until it has a reply.
  std::string request;
  KeyUses uses;
  std::string reply;
  Flight flight = Flight::unsent;

  [[nodiscard]] std::size_t footprint() const {
    return sizeof(Part) + request.size() + uses.size() * sizeof(KeyUse) + reply.size();
  }
};

// What one command asks of the cluster, and how its reply is made from theirs.
struct Step {
  // Runs once every part has a reply and every earlier step has finished. It may throw
  // kv::reply::Refusal.
  using Finish = std::function<std::string(std::span<Part>)>;

  static Step replying(std::string reply) { return {.parts = {{.reply = std::move(reply)}}}; }

  // Without `finish`, the only part's reply is the step's.
  std::string conclude();

  std::vector<Part> parts;
  Finish finish;
  std::size_t finish_bytes = 0;  // What `finish` holds on to.
  Instant arrival;

  [[nodiscard]] std::size_t footprint() const;
};

}  // namespace fnf::gateway
