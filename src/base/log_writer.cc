#include "base/log_writer.h"

#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <thread>
#include <utility>

namespace fnf::log {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr Duration kWriteWaitMax = 50ms;
constexpr int kTimePerWait = 100;
constexpr Duration kFlushWaitMax = 1s;
constexpr Duration kRetryInterval = 1s;

std::uint64_t lines_in(std::string_view text) {
  return std::max<std::ptrdiff_t>(std::ranges::count(text, '\n'), 1);
}

}  // namespace

void Writer::write(std::string text) {
  std::unique_lock lock(mutex_);
  if (queued_bytes_ + text.size() > kQueuedBytesMax || !start_thread()) {
    dropped_since_entry_ += lines_in(text);
    dropped_lines_ += lines_in(text);
    return queued_.notify_one();
  }
  queued_bytes_ += text.size();
  queue_.push_back({std::move(text), std::exchange(dropped_since_entry_, 0)});
  queued_.notify_one();

  const Instant start = Clock::now();
  if (stuck_ || !waiting_.allows(start, kTimePerWait * kWriteWaitMax / 2)) return;
  stuck_ = !emptied_.wait_for(lock, kWriteWaitMax, [this] { return queue_.empty(); });
  waiting_.charge(start, kTimePerWait * std::min<Duration>(Clock::now() - start, kWriteWaitMax));
}

void Writer::flush() {
  std::unique_lock lock(mutex_);
  emptied_.wait_for(lock, kFlushWaitMax, [this] { return queue_.empty(); });
}

std::uint64_t Writer::dropped_lines() const {
  const std::lock_guard lock(mutex_);
  return dropped_lines_;
}

// A thread inherits the signal mask of the one that starts it.
bool Writer::start_thread() {
  if (started_) return true;
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  try {
    std::thread([this] { run(); }).detach();
    started_ = true;
  } catch (const std::system_error&) {
    started_ = false;  // The next line tries again.
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return started_;
}

void Writer::run() {
  pthread_setname_np(pthread_self(), "fnf-log");
  const auto has_work = [this] { return !queue_.empty() || dropped_since_entry_ > 0; };
  std::unique_lock lock(mutex_);
  for (;;) {
    // A gap is reported once the descriptor works again, even if nothing more is logged.
    if (unreported_lines_ > 0) {
      queued_.wait_for(lock, kRetryInterval, has_work);
    } else {
      queued_.wait(lock, has_work);
    }
    const Entry* entry = queue_.empty() ? nullptr : &queue_.front();
    unreported_lines_ +=
        entry != nullptr ? entry->dropped_before : std::exchange(dropped_since_entry_, 0);

    lock.unlock();
    report_gap();
    const bool written = entry != nullptr && unreported_lines_ == 0 && put(entry->text);
    lock.lock();

    if (entry == nullptr) continue;
    if (!written) {
      unreported_lines_ += lines_in(entry->text);
      dropped_lines_ += lines_in(entry->text);
    }
    queued_bytes_ -= entry->text.size();
    queue_.pop_front();
    if (!queue_.empty()) continue;
    stuck_ = false;
    emptied_.notify_all();
  }
}

void Writer::report_gap() {
  if (unreported_lines_ == 0) return;
  if (put((inside_line_ ? "\n" : "") + notice_(unreported_lines_))) unreported_lines_ = 0;
}

bool Writer::put(std::string_view text) {
  while (!text.empty()) {
    const ssize_t size = ::write(descriptor_, text.data(), text.size());
    if (size > 0) {
      inside_line_ = text[size - 1] != '\n';
      text.remove_prefix(size);
    } else if (size < 0 && errno == EAGAIN) {
      // Another process that shares the descriptor has made it non-blocking.
      pollfd writable{.fd = descriptor_, .events = POLLOUT};
      ::poll(&writable, 1, -1);
    } else if (size == 0 || errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace fnf::log
