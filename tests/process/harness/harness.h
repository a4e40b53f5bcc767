// Real `fnf` processes, in a folder and on ports that no other test has.
#pragma once

#include <gmock/gmock.h>

#include <map>
#include <memory>

#include "fnf/cluster.h"
#include "fnf/status.h"
#include "net/descriptor.h"
#include "process/harness/process.h"

namespace fnf::test {

using testing::HasSubstr;

// Listens on a loopback port. Throws Error if it is taken.
net::Descriptor occupy(int port);

// Loopback ports for up to 16 replicas. They lie below the ephemeral range, so no outgoing
// connection takes one. Listening on the port just before them keeps other tests away.
class PortBlock {
 public:
  PortBlock();
  [[nodiscard]] std::uint16_t base() const { return base_; }

 private:
  net::Descriptor claim_;
  std::uint16_t base_ = 0;
};

MATCHER_P(Prints, text, "") { return arg.status == 0 && arg.out == text; }
MATCHER_P2(Fails, status, cause, "") {
  return arg.status == status && arg.err.find(cause) != std::string::npos;
}

// Commands run in a temporary folder, with the cluster in its subfolder kDir. At the end each
// replica that was not stopped must still be running, and no process may have upset a sanitizer.
class Harness : public testing::Test {
 protected:
  static constexpr const char* kDir = "cluster";

  Harness();
  ~Harness() override;

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] std::uint16_t base_port() const { return ports_.base(); }
  [[nodiscard]] Cluster cluster() const { return Cluster::open(folder_ / kDir); }
  [[nodiscard]] std::filesystem::path data(std::uint32_t id) const;
  // The files of a replica's journal, oldest first.
  [[nodiscard]] std::vector<std::filesystem::path> segments(std::uint32_t id) const;
  [[nodiscard]] bool has_pruned(std::uint32_t id) const;

  // Any thread may call these.
  std::unique_ptr<Process> spawn(Arguments arguments, const std::string& input = {}) const;
  Ended fnf(Arguments arguments, const std::string& input = {}) const;
  // Very patient, unless `arguments` set a timeout.
  Ended kv(Arguments arguments, const std::string& input = {}) const;

  void init(Arguments flags = {}) const;
  // Each returns once the replicas answer.
  void start(const std::vector<std::uint32_t>& ids);
  void start_cluster(Arguments init_flags = {});

  Process& replica(std::uint32_t id) { return *replicas_.at(id); }
  [[nodiscard]] std::vector<std::uint32_t> running() const;
  // Signal 0 waits for a replica that is to end by itself.
  Ended stop(std::uint32_t id, int signal);
  void kill(std::uint32_t id);
  void pause(std::uint32_t id);
  void resume(std::uint32_t id);

  [[nodiscard]] std::vector<ReplicaStatus> statuses() const;
  [[nodiscard]] std::uint64_t latest_epoch() const;
  // Waits until the running replicas have all executed `requests` or more, with one digest.
  std::vector<ReplicaStatus> await_agreement(std::uint64_t requests) const;
  [[nodiscard]] bool eventually_rejects(std::uint32_t id, const std::string& reason) const;

 private:
  std::filesystem::path folder_;
  PortBlock ports_;
  std::map<std::uint32_t, std::unique_ptr<Process>> replicas_;
};

// Safe while a replica adds and removes files there.
std::uint64_t folder_bytes(const std::filesystem::path& folder, std::string_view name_prefix = {});

Arguments operator+(Arguments first, const Arguments& second);

}  // namespace fnf::test
