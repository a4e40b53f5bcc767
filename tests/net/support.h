#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "base/address.h"
#include "net/descriptor.h"
#include "net/frame.h"
#include "net/identity.h"
#include "net/loop.h"

namespace fnf::net {

using namespace std::chrono_literals;

// Only a failing test waits this long.
constexpr auto kTestTimeout = 30s;

// Carries what handlers saw to the test's thread.
template <class Item>
class Recorder {
 public:
  void add(Item item) {
    const std::lock_guard lock(mutex_);
    items_.push_back(std::move(item));
    changed_.notify_all();
  }

  // Everything so far, once `done` holds for it or kTestTimeout has passed.
  template <class Condition>
  std::vector<Item> until(Condition done) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kTestTimeout, [&] { return done(items_); });
    return items_;
  }

  std::vector<Item> at_least(std::size_t count) {
    return until([count](const std::vector<Item>& items) { return items.size() >= count; });
  }

  std::vector<Item> through(const Item& last) {
    return until(
        [&](const std::vector<Item>& items) { return !items.empty() && items.back() == last; });
  }

  std::vector<Item> now() { return at_least(0); }

  void clear() {
    const std::lock_guard lock(mutex_);
    items_.clear();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Item> items_;
};

// Received frames, whose Permits are kept while `holding` is set.
struct Inbox {
  void add(std::vector<Frame> received);
  void release();

  std::atomic<bool> holding = false;
  Recorder<Bytes> frames;
  Recorder<Permit> permits;
};

struct Party {
  SigningKey key = SigningKey::generate();
  Identity identity{key};
};

Address loopback(std::uint16_t port = 0);

// Binds a free loopback port without listening. Callers are refused, and the system gives the port
// to nobody else, but a Mesh or Server may still listen on it.
Descriptor reserve_port();

// Bytes that differ with `number` and from one position to the next.
Bytes pattern(std::size_t number, std::size_t size);
// Empty, tiny and large frames, and sizes on both sides of a record's end.
std::vector<Bytes> assorted_frames();

// Runs `task` on the loop thread, and waits for it.
void run_on(Loop& loop, const std::function<void()>& task);
// Gives something that must not happen the time to happen.
inline void settle() { std::this_thread::sleep_for(100ms); }

}  // namespace fnf::net
