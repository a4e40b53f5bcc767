#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "execution/reply_accounts.h"
#include "protocol/messages/client_messages.h"
#include "storage/transaction.h"

namespace fnf {

// How far one session has got. Its stored runs cover the numbers from `stored_from` up to `next`.
struct Session {
  SessionId id;
  std::uint64_t next = 0;
  std::uint64_t stored_from = 0;
  std::uint64_t stored_bytes = 0;
  std::optional<ReplyAccounts::Charge> charge;  // If its key is charged for them (rule X8).
};

// The replicated state behind exactly-once execution (rules X2 to X5). It lives in the state store,
// and all of it is per bucket, so that it never depends on which lane ran first.
class Sessions {
 public:
  Sessions(const Settings& settings, Transaction& transaction)
      : settings_(settings), transaction_(transaction), accounts_(settings, transaction) {}

  [[nodiscard]] std::optional<Session> find(const SessionId& id) const;
  // Empty if the client key has too many sessions in that bucket.
  std::optional<Session> open(const SessionId& id);
  // Where `versions` bound each key's replies, this may drop those of its other sessions.
  void save(Session& session, const Versions& versions, Epoch now);

  // Drops the stored runs that lie wholly below `number`. Returns whether there were any.
  bool acknowledge(Session& session, std::uint64_t number);
  // Stores the results of the session's next `count` requests.
  void record(Session& session, std::uint32_t count, ByteView results);
  // The stored runs from the one that starts at `first`, up to the one that reaches `end`.
  [[nodiscard]] std::vector<Run> recall(const SessionId& id, std::uint64_t first,
                                        std::uint64_t end) const;
  // Forgets the sessions whose last epoch this was, and drops replies that have lain too long.
  void expire(Epoch epoch);

 private:
  void write(const Session& session);
  void refund(Session& session);
  void drop_replies(const ReplyAccounts::Owner& owner, std::uint64_t full_sessions,
                    Epoch idle_since);
  void forget(const SessionId& id);
  // The sessions that the client key of `id` has in its bucket.
  [[nodiscard]] std::uint64_t count(const SessionId& id) const;
  void set_count(const SessionId& id, std::uint64_t sessions);
  // Up to a few thousand keys of that expiry, from `first` on.
  std::vector<Bytes> list_some(std::uint8_t space, Epoch expiry, ByteView first);

  const Settings& settings_;
  Transaction& transaction_;
  ReplyAccounts accounts_;
};

}  // namespace fnf
