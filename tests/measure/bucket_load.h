#pragma once

#include <mutex>
#include <vector>

#include "fnf/client.h"
#include "load/histogram.h"
#include "load/load.h"

namespace fnf::test {

// Sends the requests of `fnf bench` to a kv cluster, with a window for each bucket. One window for
// all would fill up with the slowest bucket's requests.
class BucketLoad {
 public:
  struct Answers {
    std::uint64_t count = 0;
    load::Histogram latencies;
  };

  struct Sample {
    load::Seconds elapsed{};
    Answers all;
    std::vector<Answers> buckets;
    std::string first_error;
  };

  BucketLoad(const Cluster& cluster, std::size_t window);
  ~BucketLoad();
  BucketLoad(const BucketLoad&) = delete;
  BucketLoad& operator=(const BucketLoad&) = delete;

  // What was answered since the last call.
  Sample take();

 private:
  struct Supply {
    std::vector<std::string> requests;
    std::size_t sent = 0;
  };

  static std::vector<Supply> sort_requests(const Cluster& cluster);
  // Both need the mutex held.
  void send(std::uint32_t bucket);
  void on_result(const Result& result, std::uint32_t bucket, load::Clock::time_point sent);

  std::mutex mutex_;
  std::vector<Supply> supplies_;
  Sample sample_;
  load::Clock::time_point since_ = load::Clock::now();
  bool ending_ = false;
  Client client_;  // Last, because its callbacks use the rest until it is gone.
};

}  // namespace fnf::test
