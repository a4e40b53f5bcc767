#pragma once

#include <atomic>
#include <deque>
#include <optional>

#include "fnf/client.h"
#include "load/load.h"
#include "load/tally.h"
#include "load/workload.h"

namespace fnf::load {

// Carries out one run of the load generator, and decides when each request is sent. In a closed
// loop each result triggers the next request. In an open loop requests are sent at a fixed rate.
class Driver {
 public:
  Driver(const Cluster& cluster, const Options& options, ProgressHandler progress);
  ~Driver() { ending_ = true; }
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  Report run();

 private:
  struct Sender {
    Sender(Driver& owner, const Cluster& cluster, const ClientOptions& options);

    Driver& driver;
    Client client;
  };

  void await_cluster();
  void run_closed_loop();
  // Returns how many requests it had to leave unsent.
  std::uint64_t run_open_loop(double rate);
  void drain();
  void send(Sender& sender, Clock::time_point due);
  void on_result(Sender& sender, const Result& result, Clock::time_point due);
  void show_progress(Clock::time_point now);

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

}  // namespace fnf::load
