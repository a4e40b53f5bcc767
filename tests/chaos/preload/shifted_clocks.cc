// Preloaded into a replica, this shifts the clocks that it reads. The kernel's clocks stay as they
// are, so deadlines on their way to the kernel are shifted back.

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>

#include "chaos/preload/shared_clocks.h"

namespace {

using fnf::chaos::SharedClock;
using fnf::chaos::SharedClocks;

constexpr std::int64_t kSecondNs = 1'000'000'000;

SharedClocks* map_clocks() {
  const char* path = std::getenv(fnf::chaos::kClocksVariable);
  const int file = path == nullptr ? -1 : open(path, O_RDWR | O_CLOEXEC);
  void* memory = mmap(nullptr, sizeof(SharedClocks), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) std::abort();
  close(file);
  return static_cast<SharedClocks*>(memory);
}

SharedClock* shared(clockid_t id) {
  static SharedClocks* const clocks = map_clocks();
  if (id == CLOCK_REALTIME || id == CLOCK_REALTIME_COARSE) return &clocks->wall;
  if (id == CLOCK_MONOTONIC || id == CLOCK_MONOTONIC_COARSE) return &clocks->monotonic;
  return nullptr;
}

timespec shifted(const timespec& time, std::int64_t offset_ns) {
  const std::int64_t ns = time.tv_nsec + offset_ns % kSecondNs + kSecondNs;
  return {std::max<time_t>(time.tv_sec + offset_ns / kSecondNs + ns / kSecondNs - 1, 0),
          ns % kSecondNs};
}

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// The C library's headers give the parameters reserved names.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int clock_gettime(clockid_t id, timespec* now) noexcept {
  static auto* const read = original<int(clockid_t, timespec*)>("clock_gettime");
  if (read(id, now) != 0) return -1;
  if (SharedClock* clock = shared(id)) {
    const std::int64_t offset_ns = clock->offset_ns;
    *now = shifted(*now, offset_ns);
    clock->seen_offset_ns = offset_ns;
  }
  return 0;
}

int gettimeofday(timeval* now, void* /*zone*/) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  *now = {exact.tv_sec, exact.tv_nsec / 1000};
  return 0;
}

time_t time(time_t* now) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  if (now != nullptr) *now = exact.tv_sec;
  return exact.tv_sec;
}

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t id,
                           const timespec* deadline) {
  static auto* const wait =
      original<int(pthread_cond_t*, pthread_mutex_t*, clockid_t, const timespec*)>(
          "pthread_cond_clockwait");
  const timespec real = shifted(*deadline, -shared(id)->offset_ns);
  return wait(condition, mutex, id, &real);
}

// A condition does not tell which clock it was made with, but no machine has been up for 15 years.
int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                           const timespec* deadline) {
  const clockid_t id = deadline->tv_sec > 500'000'000 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  return pthread_cond_clockwait(condition, mutex, id, deadline);
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
