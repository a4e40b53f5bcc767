#include "storage/transaction.h"

#include <memory_resource>
#include <set>
#include <vector>

#include "fnf/error.h"
#include "storage/erased_ranges.h"
#include "storage/write_buffer.h"

namespace fnf {
namespace {

using Number = WriteBuffer::Number;

// An index of a buffer's changes in key order. It is brought up to date only for a scan or a range
// erasure, so other writes pay nothing for it.
class KeyOrder {
 public:
  explicit KeyOrder(const WriteBuffer& buffer)
      : buffer_(buffer), numbers_(ByKey{&buffer}, &nodes_) {}

  [[nodiscard]] auto from(ByteView first) {
    while (size() < buffer_.size()) numbers_.insert(size());
    return numbers_.lower_bound(first);
  }
  [[nodiscard]] auto end() const { return numbers_.end(); }

  // Removes all but the oldest `count` changes from the index. Call it before the buffer drops
  // them, because removing one compares its key.
  void keep_oldest(Number count) {
    while (size() > count) numbers_.erase(size() - 1);
  }
  void clear() { numbers_.clear(); }

 private:
  struct ByKey {
    using is_transparent = void;
    bool operator()(Number left, Number right) const { return (*this)(left, buffer->key(right)); }
    bool operator()(Number left, ByteView right) const { return buffer->key(left) < right; }
    const WriteBuffer* buffer;
  };

  [[nodiscard]] Number size() const { return static_cast<Number>(numbers_.size()); }

  const WriteBuffer& buffer_;
  std::pmr::unsynchronized_pool_resource nodes_;
  std::pmr::set<Number, ByKey> numbers_;
};

// Merges the buffered changes into a scan of the store, in key order.
class MergedScan {
 public:
  MergedScan(const WriteBuffer& buffer, KeyOrder& order, ByteView first, const ScanVisitor& visit)
      : buffer_(buffer), next_(order.from(first)), end_(order.end()), visit_(visit) {}

  bool visit_stored(ByteView key, ByteView value) {
    visit_buffered_while([&](ByteView buffered) { return buffered < key; });
    // A buffered change to this key takes the place of the stored value.
    const bool hidden = next_ != end_ && buffer_.key(*next_) == key;
    if (wanted_) wanted_ = hidden ? visit_next_buffered() : visit_(key, value);
    return wanted_;
  }

  template <class Condition>
  void visit_buffered_while(const Condition& holds) {
    while (wanted_ && next_ != end_ && holds(buffer_.key(*next_))) wanted_ = visit_next_buffered();
  }

 private:
  using Position = decltype(std::declval<KeyOrder>().end());

  bool visit_next_buffered() {
    const StateChange change = buffer_.change(*next_++);
    return !change.value || visit_(change.key, *change.value);
  }

  const WriteBuffer& buffer_;
  Position next_;
  Position end_;
  const ScanVisitor& visit_;
  bool wanted_ = true;
};

// Sets a flag for a scope, and restores it however the scope ends.
class Raised {
 public:
  explicit Raised(bool& flag) : flag_(flag), before_(std::exchange(flag, true)) {}
  Raised(const Raised&) = delete;
  Raised& operator=(const Raised&) = delete;
  ~Raised() { flag_ = before_; }

 private:
  bool& flag_;
  bool before_;
};

}  // namespace

struct Transaction::Parts {
  explicit Parts(StateStore& target) : store(target) {}

  void refuse_during_scan() const {
    if (scanning) throw Error("the state cannot be written during a scan");
  }

  StateStore& store;
  // A read looks in `buffer` first, then in `erased`, and then in the store.
  ErasedRanges erased;
  WriteBuffer buffer;
  KeyOrder order{buffer};
  bool scanning = false;
  std::vector<StateChange> changes;  // Only for commit(), which reuses its memory.
};

Transaction::Transaction(StateStore& store, std::size_t kept_bytes_max)
    : parts_(std::make_unique<Parts>(store)), kept_bytes_max_(kept_bytes_max) {}

Transaction::~Transaction() = default;

std::optional<Bytes> Transaction::get(ByteView key) const {
  const std::optional<StateChange> change = parts_->buffer.find(key);
  if (change) return std::optional<Bytes>(change->value);
  if (parts_->erased.contains(key)) return std::nullopt;
  return parts_->store.get(key);
}

void Transaction::put(ByteView key, ByteView value) {
  parts_->refuse_during_scan();
  parts_->buffer.write({key, value});
}

void Transaction::erase(ByteView key) {
  parts_->refuse_during_scan();
  parts_->buffer.write({key, std::nullopt});
}

void Transaction::erase_range(KeyRange range) {
  parts_->refuse_during_scan();
  WriteBuffer& buffer = parts_->buffer;
  for (auto next = parts_->order.from(range.first);
       next != parts_->order.end() && buffer.key(*next) < range.end; ++next) {
    if (buffer.change(*next).value) buffer.write({Bytes(buffer.key(*next)), std::nullopt});
  }
  parts_->erased.add(range);
}

void Transaction::scan(ByteView first, ByteView end, const ScanVisitor& visit) {
  const Raised scanning(parts_->scanning);
  MergedScan merged(parts_->buffer, parts_->order, first, visit);
  parts_->erased.scan_around(parts_->store, first, end, [&](ByteView key, ByteView value) {
    return merged.visit_stored(key, value);
  });
  merged.visit_buffered_while([&](ByteView key) { return precedes_end(key, end); });
}

void Transaction::mark() {
  parts_->refuse_during_scan();
  parts_->buffer.mark();
  parts_->erased.mark();
}

void Transaction::rollback() {
  parts_->refuse_during_scan();
  parts_->order.keep_oldest(parts_->buffer.marked_size());
  parts_->buffer.rollback();
  parts_->erased.rollback();
}

std::size_t Transaction::bytes() const { return parts_->buffer.bytes() + parts_->erased.bytes(); }

void Transaction::commit() {
  parts_->refuse_during_scan();
  WriteBuffer& buffer = parts_->buffer;
  std::vector<StateChange>& changes = parts_->changes;
  changes.clear();
  for (Number number = 0; number < buffer.size(); ++number)
    changes.push_back(buffer.change(number));
  if (!parts_->erased.empty()) {
    parts_->store.erase_and_apply(parts_->erased.list(), changes);
    parts_->erased = {};
  } else if (!changes.empty()) {
    parts_->store.apply(changes);
  }
  if (buffer.bytes() > kept_bytes_max_) {
    parts_ = std::make_unique<Parts>(parts_->store);
    return;
  }
  parts_->order.clear();
  buffer.clear();
}

}  // namespace fnf
