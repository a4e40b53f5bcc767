#include "launch/process_setup.h"

#include <sys/prctl.h>
#include <sys/resource.h>

#include <csignal>
#include <iostream>
#include <mutex>
#include <utility>

#include "base/bytes.h"
#include "base/log.h"

namespace fnf::launch {
namespace {

// Hands whole lines to the log. Like a standard stream's own buffer, it is thread-safe.
class LogBuffer final : public std::streambuf {
 public:
  explicit LogBuffer(log::Stream stream) : stream_(stream) {}

 private:
  static constexpr std::size_t kPendingBytesMax = 4 * kKiB;

  std::streamsize xsputn(const char* text, std::streamsize size) override {
    const std::lock_guard lock(mutex_);
    pending_.append(text, size);
    if (pending_.ends_with('\n') || pending_.size() > kPendingBytesMax) hand_over();
    return size;
  }

  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    if (letter != traits_type::eof()) xsputn(&byte, 1);
    return traits_type::not_eof(letter);
  }

  int sync() override {
    const std::lock_guard lock(mutex_);
    hand_over();
    return 0;
  }

  void hand_over() {
    if (!pending_.empty()) log::write_plain(stream_, std::exchange(pending_, {}));
  }

  const log::Stream stream_;
  std::mutex mutex_;
  std::string pending_;
};

}  // namespace

void protect_secrets_in_memory() {
  prctl(PR_SET_DUMPABLE, 0);
  // The core limit is needed too: with fs.suid_dumpable set, the kernel dumps even a non-dumpable
  // process, for root to read.
  const rlimit none{};
  setrlimit(RLIMIT_CORE, &none);
}

void protect_from_broken_output() {
  // This covers output that an application or a library writes without these streams.
  std::signal(SIGPIPE, SIG_IGN);
  // Never destroyed, since the streams are used until the very end.
  static auto* const output = new LogBuffer(log::Stream::output);
  static auto* const errors = new LogBuffer(log::Stream::errors);
  std::cout.rdbuf(output);
  std::cerr.rdbuf(errors);
  std::clog.rdbuf(errors);
}

}  // namespace fnf::launch
