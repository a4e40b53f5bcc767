#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "fnf/cluster.h"
#include "load/load.h"

namespace fnf::load {

// Generates the requests of a run. Each is a pure function of its number, so any thread may make
// it.
class Workload {
 public:
  // Throws Error if the requests would be over the cluster's limit.
  Workload(const Cluster& cluster, const Options& options);

  [[nodiscard]] std::string request(std::uint64_t number) const;
  [[nodiscard]] std::uint32_t stream(std::uint64_t number) const {
    return static_cast<std::uint32_t>(number % streams_);
  }
  [[nodiscard]] std::size_t request_bytes_max() const { return request_bytes_max_; }

 private:
  [[nodiscard]] std::string request(std::uint64_t key, std::string_view payload) const;

  bool writes_keys_;
  std::uint32_t streams_;
  std::uint64_t keys_;
  std::size_t payload_bytes_;
  std::size_t request_bytes_max_ = 0;
  // Random bytes that payloads are cut from, so that a store gains nothing by compressing them.
  std::string noise_;
};

}  // namespace fnf::load
