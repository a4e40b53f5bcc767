#pragma once

#include <functional>
#include <vector>

#include "sim/testbed.h"

namespace fnf::sim {

// Generates the correct clients' requests, in the pattern that the scenario's LoadShape describes.
class Workload {
 public:
  Workload(World& world, Testbed& testbed);

  // From now on each request's deadline is the time that a recovery may take, and missing it is a
  // violation.
  void set_deadlines() { deadlines_ = true; }
  void stop() { stopped_ = true; }
  // Tests liveness: each client sends new requests to each bucket until one of them executes.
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
