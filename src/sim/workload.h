#pragma once

#include <functional>
#include <vector>

#include "sim/testbed.h"

namespace fnf::sim {

// The users of the cluster, as LoadShape describes them.
class Workload {
 public:
  Workload(World& world, Testbed& testbed);

  // From now on a request gets as long as a recovery may take, and must not need more.
  void set_deadlines() { deadlines_ = true; }
  void stop() { stopped_ = true; }
  // Each client sends each bucket a new request, until one executes.
  void probe(Instant deadline);

 private:
  struct User {
    std::uint32_t bucket = 0;
    std::uint32_t unanswered = 0;
  };

  void think(User& user);
  void send_burst(User& user);
  void send_probe(std::uint32_t client, std::uint32_t bucket, Instant deadline);
  void submit(std::uint32_t client, Increment increment, Instant deadline,
              std::function<void(Outcome)> done);

  bool odd();
  Increment draw_increment(std::uint32_t client, std::uint32_t bucket);
  Instant draw_deadline();

  World& world_;
  Testbed& testbed_;
  const LoadShape shape_;
  Random random_;
  std::vector<User> users_;
  RequestId next_request_ = 0;
  bool deadlines_ = false;
  bool stopped_ = false;
};

}  // namespace fnf::sim
