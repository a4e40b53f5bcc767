#pragma once

#include "process/harness/harness.h"
#include "process/harness/values.h"

namespace fnf::test {

// What a replica logs.
constexpr const char* kInstalled = "state transfer: installed";
constexpr const char* kForgotten = "this replica has forgotten its votes";
constexpr const char* kRejoined = "votes again from";

// For tests in which a replica of four loses something, and gets it back.
class Recovery : public Harness {
 protected:
  // It keeps the least journal that it may. No epoch ends by its timer, which could hide a stall.
  void start_pruning_cluster(const Arguments& flags = {});

  void write_through_epochs(std::uint64_t count);
  // Until no running replica keeps the epoch that is current now.
  void write_until_pruned();

  [[nodiscard]] bool has_logged(std::uint32_t id, const std::string& text);
  [[nodiscard]] bool eventually_logs(std::uint32_t id, const std::string& text);

  // Leaves a bare quorum, so each of the others has to vote.
  void expect_service_without(std::uint32_t victim);
  // With SIGTERM, once they agree.
  void stop_all();
  // Stops the running replicas to look, since digests cover results and not what is stored.
  void expect_equal_stores();

  // One round of them is enough to end an epoch of a pruning cluster.
  Values values{"value", 64, 1024};
};

void flip_byte(const std::filesystem::path& file, std::uint64_t offset);

}  // namespace fnf::test
