#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "base/bytes.h"
#include "client/call.h"
#include "gateway/conversation.h"
#include "gateway/writes_in_flight.h"

namespace fnf::gateway {

// Decides when each connection's next round (see Agenda) goes to the cluster, and on which of the
// client's streams (see WritesInFlight).
//
// Its purpose is to keep an abandoned write from taking effect late. A Redis client that gives up
// on a write continues on another connection, perhaps before it closes the first, and the old write
// must not execute after its new commands. So a round is ordered after the writes to its keys from
// every connection that has been silent since before the round's commands arrived. The round waits
// here until those writes have been sent, and WritesInFlight then keeps it from overtaking them.
//
// A connection that has sent more since then is evidently still in use, and is not waited for.
// Otherwise all connections that share a key would have to take turns, a few commands at a time.
class Dispatcher {
 public:
  using Id = std::uint64_t;  // A connection's number, from 1.

  struct Request {
    std::uint64_t number = 0;
    Id connection = 0;  // Or 0, if the request is the dispatcher's own.
    std::string bytes;
    CallOptions options;
    ReadOrder read_order = ReadOrder::after_writes;
  };

  // No round begins while this many requests, or bytes, are awaiting their results.
  static constexpr std::size_t kRequestsOutMax = 8192;
  static constexpr std::size_t kBytesOutMax = 16 * kMiB;

  // For each request that `send` is given, the caller must later call on_result() exactly once.
  Dispatcher(const Site& site, std::function<void(Request)> send);

  // Call this after every change to a conversation, and before the next dispatch().
  void update(Id id, Conversation& conversation, Instant now);
  // Call this before a conversation is destroyed. Its unsent commands are never sent.
  void remove(Id id);

  // Sends every round that no longer has to wait.
  void dispatch(Instant now);
  // Passes a result to its connection, and returns that connection's id unless it has been closed.
  std::optional<Id> on_result(std::uint64_t number, const Result& result, Instant now);
  // Call this every few dozen milliseconds. It fails the rounds that have waited here for the whole
  // timeout, and returns their connections.
  std::vector<Id> tick(Instant now);

  // How long ago the commands of the first round in line arrived.
  [[nodiscard]] Duration longest_wait_in_line(Instant now) const;
  // How long the oldest request has been without a result.
  [[nodiscard]] Duration longest_wait_for_result(Instant now) const;

 private:
  // `line_` is the queue that orders the connections. A connection has up to two places in it: one
  // for its next round, by when those commands arrived, and one for its unanswered writes, by when
  // it last sent anything.
  enum class Role : std::uint8_t { round, writes };
  using Place = std::pair<std::uint64_t, Role>;

  struct WaitingRound {
    Arrival arrival;
    KeyUses uses;
    // A pipeline that arrived by this time may have been abandoned, so the round awaits its answer.
    // The round is only sent behind a later pipeline, without waiting.
    Instant abandoned_before;
    // Empty until the round first passes the connections ahead of it.
    WritesInFlight::Predecessors predecessors;
  };

  struct Member {
    Id id = 0;
    Conversation* conversation = nullptr;
    std::optional<WaitingRound> round;
    std::optional<Place> place_of_writes;
    std::optional<Agenda::PendingWrites> writes;  // Caches the conversation's pending_writes().
  };

  struct Sent {
    Id connection = 0;
    std::size_t index = 0;  // The request's position in its round.
    std::size_t bytes = 0;
    std::uint32_t stream = 0;
    Instant time;
    // Whether it only reads keys without unsettled writes, and so need not keep its place on its
    // stream.
    bool free = false;
  };

  [[nodiscard]] bool has_room() const;
  void claim_keys(Member& member, std::deque<const Member*>& followed);
  void try_round(Member& member, Instant now);
  std::optional<std::uint32_t> choose_stream(Member& member, Instant now);
  void send(const Sent& sent, std::string bytes, std::chrono::milliseconds timeout,
            const KeyUses& uses);
  void forget_round(Member& member);

  const Site& site_;
  const std::function<void(Request)> send_;
  std::unordered_map<Id, Member> members_;
  std::map<Place, Member*> line_;
  std::size_t waiting_rounds_ = 0;
  KeySet claimed_;  // During dispatch(), the keys that the connections further ahead will write.
  // Set only in total order. In partitioned order all requests on a key share a stream anyway.
  std::optional<WritesInFlight> in_flight_;
  std::uint32_t shared_stream_ = 0;
  Instant shared_until_;
  Duration usual_round_trip_{};
  std::map<std::uint64_t, Sent> sent_;
  std::uint64_t last_number_ = 0;
  std::size_t bytes_out_ = 0;
};

}  // namespace fnf::gateway
