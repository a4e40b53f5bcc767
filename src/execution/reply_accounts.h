#pragma once

#include <cstdint>
#include <optional>

#include "protocol/bundle.h"
#include "storage/transaction.h"

namespace fnf {

// Counts the stored replies of each client key, and queues its sessions by their last use, so that
// the replies of clients that have crashed can be dropped (rule X8). It lives in the state store.
// In partitioned order each bucket has its own accounts, since lanes execute in no common order.
class ReplyAccounts {
 public:
  // A session's place in its key's queue, and the bytes for which the key is charged.
  struct Charge {
    std::uint64_t ticket = 0;
    std::uint64_t bytes = 0;
  };

  ReplyAccounts(const Settings& settings, Transaction& transaction)
      : settings_(settings), transaction_(transaction) {}

  // Puts the session at the back of the queue.
  Charge charge(const SessionId& session, std::uint64_t bytes);
  void refund(const SessionId& session, const Charge& charge);
  // If the key of `session` is over its limit, the one of its sessions that has been idle longest.
  std::optional<SessionId> next_to_drop(const SessionId& session);

 private:
  struct Account {
    std::uint64_t bytes = 0;
    std::uint64_t first_ticket = 0;  // None in the queue is lower.
    std::uint64_t next_ticket = 0;
  };

  [[nodiscard]] Bytes account_key(const SessionId& session) const;
  [[nodiscard]] Bytes ticket_key(const SessionId& session, std::uint64_t ticket) const;
  [[nodiscard]] Account read(const SessionId& session) const;
  void write(const SessionId& session, const Account& account);

  const Settings& settings_;
  Transaction& transaction_;
};

}  // namespace fnf
