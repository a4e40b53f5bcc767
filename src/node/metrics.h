#pragma once

#include <memory>

#include "base/address.h"
#include "engine/status_board.h"

namespace fnf {

// Serves a replica's status over HTTP, at /metrics, in Prometheus's text format.
class MetricsServer {
 public:
  // Throws Error, naming the address, if it cannot listen. `board` must outlive the server.
  MetricsServer(const Address& address, const StatusBoard& board);
  ~MetricsServer();
  MetricsServer(const MetricsServer&) = delete;
  MetricsServer& operator=(const MetricsServer&) = delete;

 private:
  struct Parts;
  Address address_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace fnf
