#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/messages/bundle.h"
#include "storage/transaction.h"

namespace fnf {

// Counts the stored replies of each client key, and queues its sessions by their last use, so that
// the replies of clients that have crashed can be dropped (rule X8). It lives in the state store.
// In partitioned order each bucket has its own accounts, since lanes execute in no common order.
class ReplyAccounts {
 public:
  // An account's partition and client key, as they stand in the store's keys.
  using Owner = Bytes;

  // A session's place in its key's queue, and the bytes for which the key is charged.
  struct Charge {
    std::uint64_t ticket = 0;
    std::uint64_t bytes = 0;
  };

  ReplyAccounts(const Settings& settings, Transaction& transaction)
      : settings_(settings), transaction_(transaction) {}

  [[nodiscard]] Owner owner_of(const SessionId& session) const;
  // Those that are charged for anything.
  std::vector<Owner> owners();

  // Puts the session at the back of the queue.
  Charge charge(const SessionId& session, std::uint64_t bytes, Epoch now);
  void refund(const SessionId& session, const Charge& charge);

  // If the owner is charged for more than `bytes_max`: the session that has been idle longest,
  // provided that it was last used before the epoch `idle_since`.
  std::optional<SessionId> next_to_drop(const Owner& owner, std::uint64_t bytes_max,
                                        Epoch idle_since);

 private:
  struct Account {
    std::uint64_t bytes = 0;
    std::uint64_t first_ticket = 0;  // None in the queue is lower.
    std::uint64_t next_ticket = 0;
  };

  [[nodiscard]] Account read(const Owner& owner) const;
  void write(const Owner& owner, const Account& account);

  const Settings& settings_;
  Transaction& transaction_;
};

}  // namespace fnf
