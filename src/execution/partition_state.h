#pragma once

#include <cstdint>
#include <exception>

#include "fnf/application.h"
#include "storage/transaction.h"

namespace fnf {

// The state that an application is handed. Every key gets its partition's prefix, so no other
// partition, and nothing of the library's own, can be named through it (rule X1).
class PartitionState final : public State {
 public:
  PartitionState(Transaction& transaction, std::uint32_t partition);

  std::optional<std::string> get(std::string_view key) override;
  void put(std::string_view key, std::string_view value) override;
  void erase(std::string_view key) override;
  void scan(std::string_view first, const Visitor& visit) override;

  // A failure of the store is this replica's alone, so it must stop the replica and never become a
  // reply, even if the application caught the exception.
  void rethrow_store_failure() const;

 private:
  static constexpr std::size_t kPrefixBytes = 5;

  ByteView prefixed(ByteView key);
  void require_no_scan() const;
  template <class Action>
  auto use_store(Action action);

  Transaction& transaction_;
  Bytes key_;  // The prefix, then the last key used.
  Bytes end_;  // The next partition's prefix.
  unsigned scans_ = 0;
  std::exception_ptr store_failure_;
};

}  // namespace fnf
