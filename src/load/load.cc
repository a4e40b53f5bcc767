#include "load/load.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <deque>
#include <thread>

#include "apps/apps.h"
#include "fnf/client.h"
#include "fnf/error.h"
#include "load/tally.h"
#include "load/workload.h"

namespace fnf::load {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kClosedLoopOutstanding = 32768;
constexpr std::size_t kOpenLoopOutstanding = 65536;
constexpr std::size_t kOutstandingBytesByDefault = std::size_t{32} << 20U;
constexpr std::size_t kOutstandingBytesMax = std::size_t{1} << 30U;

constexpr Clock::duration kProgressInterval = 500ms;
constexpr Clock::duration kDrainInterval = 20ms;
// The shortest sleep. At high rates requests go out in small bursts, because waking up for each one
// would cost more than sending it.
constexpr Clock::duration kNapMin = 200us;
// How long past the end an open loop that has fallen behind may go on sending.
constexpr Clock::duration kCatchUpMax = 1s;

Clock::duration ticks(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(Seconds(seconds));
}

std::size_t choose_outstanding(const Options& options, std::size_t request_bytes) {
  const std::size_t bytes = std::max<std::size_t>(request_bytes, 1);
  if (!options.outstanding) {
    return std::min(options.rate ? kOpenLoopOutstanding : kClosedLoopOutstanding,
                    kOutstandingBytesByDefault / bytes);
  }
  if (*options.outstanding <= kOutstandingBytesMax / bytes) return *options.outstanding;
  throw Error(std::to_string(*options.outstanding) + " outstanding requests of " +
              std::to_string(bytes) + " bytes would take more than 1 GiB");
}

// Carries out one run of the load generator, and decides when each request is sent. In a closed
// loop each result triggers the next request. In an open loop requests are sent at a fixed rate.
class Driver {
 public:
  Driver(const Cluster& cluster, const Options& options, ProgressHandler progress)
      : options_(options),
        progress_(std::move(progress)),
        workload_(cluster, options),
        outstanding_(choose_outstanding(options, workload_.request_bytes_max())) {
    if (options.clients == 0 || options.clients > outstanding_) {
      throw Error(std::to_string(outstanding_) + " outstanding requests cannot be shared by " +
                  std::to_string(options.clients) + " clients");
    }
    const std::size_t share = (outstanding_ + options.clients - 1) / options.clients;
    const ClientOptions limits{.outstanding_requests_max = share,
                               .outstanding_bytes_max = share * workload_.request_bytes_max()};
    while (senders_.size() < options.clients) senders_.emplace_back(*this, cluster, limits);
  }

  ~Driver() { ending_ = true; }
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  Report run() {
    await_cluster();
    start_ = last_progress_ = Clock::now();
    end_ = start_ + ticks(options_.warm_up_seconds + options_.seconds);
    tally_.emplace(start_ + ticks(options_.warm_up_seconds));
    std::uint64_t unsent = 0;
    if (options_.rate) {
      unsent = run_open_loop(*options_.rate);
    } else {
      run_closed_loop();
    }
    drain();
    Report report = tally_->report(Seconds(options_.seconds));
    report.unsent = unsent;
    return report;
  }

 private:
  struct Sender {
    Sender(Driver& owner, const Cluster& cluster, const ClientOptions& options)
        : driver(owner), client(cluster, make_application(cluster.application()), options) {}

    Driver& driver;
    Client client;
  };

  // An empty request changes nothing but, unlike a read, it shows that the cluster commits.
  void await_cluster() {
    for (Sender& sender : senders_) {
      const Result result = sender.client.call({}, {.timeout = options_.timeout});
      if (!result.ok()) throw Error("the cluster did not answer a first request: " + result.error);
    }
  }

  // Sends the first requests. After that, on_result() sends a new one for each result.
  void run_closed_loop() {
    for (std::size_t i = 0; i < outstanding_; ++i)
      send(senders_[i % senders_.size()], Clock::now());
  }

  // Returns how many requests it had to leave unsent.
  std::uint64_t run_open_loop(double rate) {
    const auto planned =
        static_cast<std::uint64_t>(std::ceil(rate * (options_.warm_up_seconds + options_.seconds)));
    while (sent_ < planned) {
      const Clock::time_point now = Clock::now();
      if (now > end_ + kCatchUpMax) break;
      show_progress(now);
      const Clock::time_point due = start_ + ticks(static_cast<double>(sent_) / rate);
      if (due <= now) {
        send(senders_[sent_ % senders_.size()], due);
      } else {
        std::this_thread::sleep_for(std::clamp(due - now, kNapMin, kProgressInterval));
      }
    }
    return planned - sent_;
  }

  void drain() {
    for (;; std::this_thread::sleep_for(kDrainInterval)) {
      // `finished_` must be read before `sent_`. A result is counted only after its successor has
      // been sent, so equal counts then mean that nothing is outstanding.
      const std::uint64_t finished = finished_;
      if (finished == sent_) return;
      show_progress(Clock::now());
    }
  }

  void send(Sender& sender, Clock::time_point due) {
    const std::uint64_t number = sent_++;
    // The lambda captures only two words, which fit inside a std::function. A third would cost an
    // allocation.
    sender.client.submit(
        workload_.request(number),
        [&sender, due](const Result& result) { sender.driver.on_result(sender, result, due); },
        {options_.timeout, workload_.stream(number)});
  }

  void on_result(Sender& sender, const Result& result, Clock::time_point due) {
    const Clock::time_point now = Clock::now();
    tally_->add(result, due, now);
    if (!options_.rate && now < end_ && !ending_) send(sender, now);
    ++finished_;
  }

  void show_progress(Clock::time_point now) {
    if (!progress_ || now - last_progress_ < kProgressInterval) return;
    last_progress_ = now;
    progress_(tally_->progress(now));
  }

  const Options options_;
  const ProgressHandler progress_;
  const Workload workload_;
  const std::size_t outstanding_;

  // These three are set before the first request is sent.
  Clock::time_point start_;
  Clock::time_point end_;
  std::optional<Tally> tally_;

  Clock::time_point last_progress_;
  std::atomic<std::uint64_t> sent_ = 0;
  std::atomic<std::uint64_t> finished_ = 0;
  std::atomic<bool> ending_ = false;
  // Declared last and so destroyed first, because the clients' callbacks use the other members.
  std::deque<Sender> senders_;
};

}  // namespace

Report run(const Cluster& cluster, const Options& options, const ProgressHandler& progress) {
  return Driver(cluster, options, progress).run();
}

}  // namespace fnf::load
