#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "protocol/messages/bundle.h"
#include "storage/transaction.h"

namespace fnf {

// Counts the bytes of stored replies for each client key, and keeps the key's sessions in a queue
// ordered by last use. Sessions uses this to drop the replies of clients that have crashed and will
// never acknowledge them (rule X8).
//
// The accounts are part of the replicated state. In partitioned order each bucket has its own,
// because replicas may execute different lanes in different orders.
class ReplyAccounts {
 public:
  // Identifies an account: its partition and client key, encoded as in the store's keys.
  using Owner = Bytes;

  // A session's ticket, which is its position in the queue, and the bytes charged to its key.
  struct Charge {
    std::uint64_t ticket = 0;
    std::uint64_t bytes = 0;
  };

  ReplyAccounts(const Settings& settings, Transaction& transaction)
      : settings_(settings), transaction_(transaction) {}

  [[nodiscard]] Owner owner_of(const SessionId& session) const;
  // Every owner that is charged for at least one byte.
  std::vector<Owner> owners();

  // Charges `bytes` to the session's key, and puts the session at the back of the queue.
  Charge charge(const SessionId& session, std::uint64_t bytes, Epoch now);
  void refund(const SessionId& session, const Charge& charge);

  // Returns the owner's least recently used session, if the owner is charged for more than
  // `bytes_max` and that session was last used before the epoch `idle_since`.
  std::optional<SessionId> next_to_drop(const Owner& owner, std::uint64_t bytes_max,
                                        Epoch idle_since);

 private:
  struct Account {
    std::uint64_t bytes = 0;
    std::uint64_t first_ticket = 0;  // No ticket in the queue is lower than this.
    std::uint64_t next_ticket = 0;
  };

  [[nodiscard]] Account read(const Owner& owner) const;
  void write(const Owner& owner, const Account& account);

  const Settings& settings_;
  Transaction& transaction_;
};

}  // namespace fnf
