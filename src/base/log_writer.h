#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <string>

#include "base/bytes.h"
#include "base/token_bucket.h"

namespace fnf::log {

// Writes to a descriptor from a thread of its own, so that its callers survive whatever happens at
// the other end: a reader that leaves or stops reading, a full disk, or a closed terminal. That
// thread blocks all signals, so SIGPIPE and SIGXFSZ do no harm whatever the process does with them.
// Thread-safe.
class Writer {
 public:
  static constexpr std::size_t kQueuedBytesMax = 256 * kKiB;

  // Makes the line that stands in the place of this many dropped ones.
  using Notice = std::function<std::string(std::uint64_t lines)>;

  // Never destroy a Writer that has been written to, because its thread may be stuck and is not
  // joined.
  Writer(int descriptor, Notice notice) : descriptor_(descriptor), notice_(std::move(notice)) {}

  // Queues `text`, or drops it if the queue is full. It also waits a moment for the write, so that
  // a crash right afterwards loses nothing, but such waits take at most 1% of the time.
  void write(std::string text);
  // Waits until the queue is empty, but for no more than a second.
  void flush();

  [[nodiscard]] std::uint64_t dropped_lines() const;

 private:
  struct Entry {
    std::string text;
    std::uint64_t dropped_before = 0;  // Lines that found the queue full, since the last entry.
  };

  bool start_thread();
  [[noreturn]] void run();
  void report_gap();
  bool put(std::string_view text);

  const int descriptor_;
  const Notice notice_;

  mutable std::mutex mutex_;
  std::condition_variable queued_;
  std::condition_variable emptied_;
  std::deque<Entry> queue_;  // An entry stays until its write has returned.
  std::size_t queued_bytes_ = 0;
  std::uint64_t dropped_since_entry_ = 0;
  std::uint64_t dropped_lines_ = 0;
  TokenBucket waiting_;
  bool stuck_ = false;  // A wait has timed out, and the queue has not been empty since.
  bool started_ = false;

  // Only the writing thread uses these.
  std::uint64_t unreported_lines_ = 0;
  bool inside_line_ = false;
};

}  // namespace fnf::log
