#pragma once

#include <cstdint>
#include <exception>
#include <utility>

#include "execution/write_digest.h"
#include "fnf/application.h"
#include "storage/transaction.h"

namespace fnf {

// The view of the state store that the application gets while it executes requests. A partition is
// one bucket in partitioned order, and the whole state in total order. Every key gets the
// partition's prefix, so the application cannot reach another partition or the library's own
// records (rule X1).
class PartitionState final : public State {
 public:
  // Each write also goes to `digest`, unless that is null.
  PartitionState(Transaction& transaction, std::uint32_t partition, WriteDigest* digest = nullptr);

  std::optional<std::string> get(std::string_view key) override;
  void put(std::string_view key, std::string_view value) override;
  void erase(std::string_view key) override;
  void scan(std::string_view first, std::string_view end, const Visitor& visit) override;
  void erase_range(std::string_view first, std::string_view end) override;

  // Rethrows any exception that the store threw, even if the application caught it. Such a failure
  // is local to this replica, so it must stop the replica and never become a reply.
  void rethrow_store_failure() const;
  // The bytes written so far, including writes that were rolled back. Every replica computes the
  // same figure.
  [[nodiscard]] std::size_t written_bytes() const { return written_bytes_; }
  // Returns the work since the last call, in the units of a SlotBudget. Every replica computes the
  // same figure.
  std::size_t take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr std::size_t kPrefixBytes = 5;

  static constexpr std::size_t kRememberedBytesMax = 256;

  struct Read {
    Bytes key;
    std::optional<Bytes> value;
  };

  ByteView prefixed(ByteView key);
  void before_write(ByteView key, std::size_t value_bytes);
  template <class Action>
  auto use_store(Action action);

  Transaction& transaction_;
  WriteDigest* digest_;
  Bytes key_;  // The prefix, then the last key used.
  Bytes end_;  // The next partition's prefix.
  unsigned scans_ = 0;
  std::size_t written_bytes_ = 0;
  std::size_t work_ = 0;
  // Caches the first read, because applications tend to read the same record of their own at the
  // start of every request in a bundle.
  std::optional<Read> first_read_;
  std::exception_ptr store_failure_;
};

}  // namespace fnf
