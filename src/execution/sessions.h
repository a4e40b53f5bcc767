#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "execution/reply_accounts.h"
#include "protocol/messages/client_messages.h"
#include "storage/transaction.h"

namespace fnf {

// The progress of a session, which is one client's numbered sequence of requests in one bucket.
// `next` is the number that executes next. Replies are stored for the numbers from `stored_from` up
// to, but not including, `next`.
struct Session {
  SessionId id;
  std::uint64_t next = 0;
  std::uint64_t stored_from = 0;
  std::uint64_t stored_bytes = 0;
  // Set if the stored replies count against the client key's limit (rule X8).
  std::optional<ReplyAccounts::Charge> charge;
};

// The table of client sessions and their stored replies, which makes each request execute exactly
// once (rules X2 to X5). It is part of the replicated state. All of it is kept per bucket, so that
// it never depends on the order in which lanes execute.
class Sessions {
 public:
  Sessions(const Settings& settings, Transaction& transaction)
      : settings_(settings), transaction_(transaction), accounts_(settings, transaction) {}

  [[nodiscard]] std::optional<Session> find(const SessionId& id) const;
  // Opens a new session. Returns nothing if the client key has too many sessions in that bucket.
  std::optional<Session> open(const SessionId& id);
  // Stores the session. If `versions` limit the replies of each client key, this may drop the
  // replies of the key's other sessions.
  void save(Session& session, const Versions& versions, Epoch now);

  // Drops the stored runs that lie wholly below `number`. Returns whether there were any.
  bool acknowledge(Session& session, std::uint64_t number);
  // Stores the results of the session's next `count` requests.
  void record(Session& session, std::uint32_t count, ByteView results);
  // Returns the stored runs, from the one that starts at `first` to the one that reaches `end`.
  [[nodiscard]] std::vector<Run> recall(const SessionId& id, std::uint64_t first,
                                        std::uint64_t end) const;
  // Deletes the sessions that expire with `epoch`, and drops the replies of idle sessions whose
  // client key stores too much (rule X8).
  void expire(Epoch epoch);

 private:
  void write(const Session& session);
  void refund(Session& session);
  void drop_replies(const ReplyAccounts::Owner& owner, std::uint64_t full_sessions,
                    Epoch idle_since);
  void forget(const SessionId& id);
  // How many sessions the client key of `id` has in the bucket of `id`.
  [[nodiscard]] std::uint64_t count(const SessionId& id) const;
  void set_count(const SessionId& id, std::uint64_t sessions);
  // Lists up to a few thousand keys in `space` that have this expiry, starting at `first`.
  std::vector<Bytes> list_some(std::uint8_t space, Epoch expiry, ByteView first);

  const Settings& settings_;
  Transaction& transaction_;
  ReplyAccounts accounts_;
};

}  // namespace fnf
