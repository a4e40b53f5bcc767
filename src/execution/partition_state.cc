#include "execution/partition_state.h"

#include <stdexcept>

#include "base/codec.h"
#include "execution/key_space.h"
#include "execution/slot_budget.h"

namespace fnf {

PartitionState::PartitionState(Transaction& transaction, std::uint32_t partition,
                               WriteDigest* digest)
    : transaction_(transaction), digest_(digest) {
  ByteWriter(key_).u8(key_space::kApplication).u32(partition);
  ByteWriter(end_).u8(key_space::kApplication).u32(partition + 1);
}

template <class Action>
auto PartitionState::use_store(Action action) {
  try {
    return action();
  } catch (...) {
    store_failure_ = std::current_exception();
    throw;
  }
}

ByteView PartitionState::prefixed(ByteView key) {
  key_.resize(kPrefixBytes);
  key_ += key;
  return key_;
}

void PartitionState::before_write(ByteView key, std::size_t value_bytes) {
  if (scans_ > 0) throw std::logic_error("the application wrote to its state during a scan");
  written_bytes_ += kPrefixBytes + key.size() + value_bytes;
  work_ += SlotBudget::kRecordBytes + key.size() + value_bytes;
  if (first_read_ && first_read_->key == key) first_read_.reset();
}

std::optional<std::string> PartitionState::get(std::string_view key) {
  if (first_read_ && first_read_->key == key) return first_read_->value;
  std::optional<Bytes> value = use_store([&] { return transaction_.get(prefixed(key)); });
  work_ += SlotBudget::kRecordBytes + key.size() + (value ? value->size() : 0);
  // Only a value that was read before any write is cached, since a write may still be rolled back.
  if (!first_read_ && written_bytes_ == 0 && (!value || value->size() <= kRememberedBytesMax))
    first_read_ = {Bytes(key), value};
  return value;
}

void PartitionState::put(std::string_view key, std::string_view value) {
  before_write(key, value.size());
  if (digest_ != nullptr) digest_->add(key, value);
  use_store([&] { transaction_.put(prefixed(key), value); });
}

void PartitionState::erase(std::string_view key) {
  before_write(key, 0);
  if (digest_ != nullptr) digest_->add(key, std::nullopt);
  use_store([&] { transaction_.erase(prefixed(key)); });
}

void PartitionState::scan(std::string_view first, std::string_view end, const Visitor& visit) {
  if (!end.empty() && end <= first) return;
  const Bytes limit(end.empty() ? ByteView(end_) : prefixed(end));
  // The visitor's exception is rethrown after the scan, so that it is not mistaken for a failure of
  // the store.
  std::exception_ptr from_visitor;
  const auto visit_unprefixed = [&](ByteView key, ByteView value) {
    work_ += SlotBudget::kRecordBytes + key.size() + value.size();
    try {
      return visit(key.substr(kPrefixBytes), value);
    } catch (...) {
      from_visitor = std::current_exception();
      return false;
    }
  };
  ++scans_;
  use_store([&] { transaction_.scan(Bytes(prefixed(first)), limit, visit_unprefixed); });
  --scans_;
  if (from_visitor) std::rethrow_exception(from_visitor);
}

void PartitionState::erase_range(std::string_view first, std::string_view end) {
  before_write(first, end.size());
  if (!end.empty() && end <= first) return;
  if (digest_ != nullptr) digest_->add_erased_range(first, end);
  first_read_.reset();
  const Bytes limit(end.empty() ? ByteView(end_) : prefixed(end));
  use_store([&] { transaction_.erase_range({prefixed(first), limit}); });
}

void PartitionState::rethrow_store_failure() const {
  if (store_failure_) std::rethrow_exception(store_failure_);
}

}  // namespace fnf
