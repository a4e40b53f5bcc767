#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "base/bytes.h"
#include "gateway/conversation.h"
#include "gateway/writes_in_flight.h"

namespace fnf::gateway {

// Decides when each connection's next round goes to the cluster, and on which stream.
//
// A client that gives up on a write goes on through another connection, perhaps before it closes
// the first. Its old write must not take effect after its new commands. So a round comes after the
// writes to its keys of every connection that has been silent since before the round's commands
// arrived. It waits here until those writes have been sent, and WritesInFlight then keeps it from
// overtaking them. A connection that has sent more since was evidently still in use, and ordering
// such connections too would make those that share a key take turns, a few commands at a time.
class Dispatcher {
 public:
  using Id = std::uint64_t;  // A connection's number, from 1.

  struct Request {
    std::uint64_t number = 0;
    Id connection = 0;  // Or 0, if the request is the dispatcher's own.
    std::string bytes;
    CallOptions options;
  };

  // No round begins while this much is with the cluster.
  static constexpr std::size_t kRequestsOutMax = 8192;
  static constexpr std::size_t kBytesOutMax = 16 * kMiB;

  // Each request given to `send` must later get one call of on_result().
  Dispatcher(const Site& site, std::function<void(Request)> send);

  // Must follow every change to a conversation, before the next dispatch().
  void update(Id id, Conversation& conversation, Instant now);
  // Must precede the end of a conversation. What it has not sent is never sent.
  void remove(Id id);

  // Sends the rounds that may go.
  void dispatch(Instant now);
  // Returns the connection that took the result, if it is still there.
  std::optional<Id> on_result(std::uint64_t number, const Result& result, Instant now);
  // For every few dozen milliseconds. Fails the rounds that have waited here for the whole timeout,
  // and returns their connections.
  std::vector<Id> tick(Instant now);

  // How long ago the commands of the first round in line arrived.
  [[nodiscard]] Duration longest_wait_in_line(Instant now) const;
  // How long the oldest request has been without a result.
  [[nodiscard]] Duration longest_wait_for_result(Instant now) const;

 private:
  // A connection stands in line up to twice: its round by when those commands arrived, and its
  // unanswered writes by when it last sent anything.
  enum class Role : std::uint8_t { round, writes };
  using Place = std::pair<std::uint64_t, Role>;

  struct WaitingRound {
    Arrival arrival;
    KeyUses uses;
    Instant
        abandoned_before;  // It follows a pipeline that arrived later without awaiting its answer.
    WritesInFlight::Predecessors predecessors;  // Empty until its turn has come.
  };

  struct Member {
    Id id = 0;
    Conversation* conversation = nullptr;
    std::optional<WaitingRound> round;
    std::optional<Place> place_of_writes;
    std::optional<Agenda::PendingWrites> writes;  // A cache.
  };

  struct Sent {
    Id connection = 0;
    std::size_t index = 0;  // In its round.
    std::size_t bytes = 0;
    std::uint32_t stream = 0;
    Instant time;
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
  // Only in total order. In partitioned order all requests on a key share a stream anyway.
  std::optional<WritesInFlight> in_flight_;
  std::uint32_t shared_stream_ = 0;
  Instant shared_until_;
  Duration usual_round_trip_{};
  std::map<std::uint64_t, Sent> sent_;
  std::uint64_t last_number_ = 0;
  std::size_t bytes_out_ = 0;
};

}  // namespace fnf::gateway
