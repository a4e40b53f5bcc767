#pragma once

#include <unistd.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "process/harness/incrementer.h"

namespace fnf::test {

using Clock = Incrementer::Clock;
using nlohmann::json;

inline double seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// A cluster of its own, so that one measurement can compare several.
class Trial final : public Harness {
 public:
  explicit Trial(const Arguments& flags) { start_cluster(flags); }

  using Harness::await_agreement;
  using Harness::cluster;
  using Harness::data;
  using Harness::has_pruned;
  using Harness::kill;
  using Harness::replica;
  using Harness::start;
  using Harness::statuses;

  json bench(const Arguments& flags) {
    const std::uint64_t first_epoch = epoch();
    json run = json::parse(fnf(Arguments{"bench", kDir, "--json"} + flags).out);
    EXPECT_EQ(run.at("errors"), 0);
    run["epoch_changes"] = epoch() - first_epoch;
    await_agreement(run.at("requests"));
    return run;
  }

  [[nodiscard]] std::uint64_t epoch() const { return statuses().back().epoch; }

  [[nodiscard]] std::uint64_t peak_mib() {
    std::uint64_t peak = 0;
    for (std::uint32_t id = 0; id < cluster().replicas(); ++id) {
      peak = std::max(peak, peak_mib(id));
    }
    return peak;
  }

  [[nodiscard]] std::uint64_t peak_mib(std::uint32_t id) { return memory_mib(id, "VmHWM:"); }
  [[nodiscard]] std::uint64_t resident_mib(std::uint32_t id) { return memory_mib(id, "VmRSS:"); }

  [[nodiscard]] double cpu_seconds(std::uint32_t id) {
    std::istringstream stat(proc(id, "stat"));
    const std::vector<std::string> fields{std::istream_iterator<std::string>(stat), {}};
    return (std::stod(fields.at(13)) + std::stod(fields.at(14))) /
           static_cast<double>(sysconf(_SC_CLK_TCK));
  }

 private:
  void TestBody() override {}

  std::uint64_t memory_mib(std::uint32_t id, const std::string& field) {
    const std::string status = proc(id, "status");
    return std::stoul(status.substr(status.find(field) + field.size())) / 1024;
  }

  std::string proc(std::uint32_t id, const std::string& file) {
    return read_file("/proc/" + std::to_string(replica(id).pid()) + "/" + file);
  }
};

}  // namespace fnf::test
