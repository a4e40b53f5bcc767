#pragma once

#include <map>

#include "chaos/faults.h"
#include "chaos/workload.h"

namespace fnf::chaos {

// Deals faults from a shuffled deck, so that even a short run sees every kind. The seed fixes the
// faults, their victims and their lengths, but not what the cluster is doing when they strike.
class Nemesis {
 public:
  Nemesis(Testbed& testbed, const Workload& workload, sim::Random random);

  // Goes on past `length`, for a limited time, until every kind has fired. Leaves all healed.
  void run(Duration length);

  [[nodiscard]] const std::map<std::string_view, std::uint64_t>& fired() const { return fired_; }
  // The longest that clients waited for service after a healing.
  [[nodiscard]] Duration recovery_max() const { return recovery_max_; }

 private:
  [[nodiscard]] Duration elapsed() const { return std::chrono::steady_clock::now() - start_; }
  [[nodiscard]] bool all_fired() const;
  std::vector<const Fault*> deal(bool only_unfired);
  void play(const std::vector<const Fault*>& hand, Duration length);
  void await_service();
  void await_convalescent();

  Testbed& testbed_;
  const Workload& workload_;
  sim::Random random_;
  const Instant start_ = std::chrono::steady_clock::now();
  std::vector<const Fault*> deck_;
  std::optional<Host> convalescent_;
  std::map<std::string_view, std::uint64_t> fired_;
  Duration recovery_max_{};
};

}  // namespace fnf::chaos
