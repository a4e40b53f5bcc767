#pragma once

#include <gtest/gtest.h>

#include "chaos/replicas.h"

namespace fnf::chaos {

// Replicas on a network of their own, which the test's thread is on too. It skips the test where
// that cannot be had. A failed test leaves its logs and histories, and nothing else.
class Testbed : public testing::Test {
 public:
  // Both throw Error if a replica ends by itself, or SIGINT or SIGTERM arrives.
  void pass(Duration time);
  // Also if patience runs out.
  void await(const std::string& goal, const std::function<bool()>& condition);

  [[nodiscard]] Network& network() { return *network_; }
  [[nodiscard]] Replicas& replicas() { return *replicas_; }
  [[nodiscard]] const Hosts& client_hosts() const { return client_hosts_; }

 protected:
  void SetUp() override;
  void TearDown() override;

  // Returns once they all answer.
  void start(const ClusterOptions& options);
  [[nodiscard]] const std::filesystem::path& evidence() const { return evidence_; }
  [[nodiscard]] std::filesystem::path scratch() const { return evidence_ / "scratch"; }

 private:
  std::filesystem::path evidence_;
  Hosts client_hosts_;
  std::unique_ptr<Network> network_;
  std::unique_ptr<Inside> inside_;
  std::unique_ptr<Replicas> replicas_;
};

std::uint64_t latest_epoch(const std::vector<ReplicaStatus>& statuses);

}  // namespace fnf::chaos
