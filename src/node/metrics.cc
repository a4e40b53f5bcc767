#include "node/metrics.h"

#include <prometheus/collectable.h>
#include <prometheus/exposer.h>
#include <prometheus/metric_family.h>

#include <future>

#include "fnf/error.h"
#include "net/tcp.h"

namespace fnf {
namespace {

using prometheus::MetricFamily;
using prometheus::MetricType;

prometheus::ClientMetric sample(std::uint64_t value) {
  prometheus::ClientMetric metric;
  metric.counter.value = metric.gauge.value = static_cast<double>(value);
  return metric;
}

class StatusCollector final : public prometheus::Collectable {
 public:
  explicit StatusCollector(const StatusBoard& board) : board_(board) {}

  [[nodiscard]] std::vector<MetricFamily> Collect() const override {
    const ReplicaStatus status = board_.read();
    MetricFamily rejects{"fnf_rejects_total", "Input turned away.", MetricType::Counter, {}};
    for (const auto& [reason, count] : status.rejects) {
      rejects.metric.emplace_back(sample(count)).label.push_back({"reason", reason});
    }
    return {
        {"fnf_epoch", "The current epoch.", MetricType::Gauge, {sample(status.epoch)}},
        {"fnf_buckets",
         "Buckets led in this epoch.",
         MetricType::Gauge,
         {sample(status.standing.buckets)}},
        {"fnf_led_requests_total",
         "Requests committed under this leader.",
         MetricType::Counter,
         {sample(status.led_requests)}},
        {"fnf_executed_requests_total",
         "Requests executed.",
         MetricType::Counter,
         {sample(status.executed_requests)}},
        rejects,
    };
  }

 private:
  const StatusBoard& board_;
};

}  // namespace

struct MetricsServer::Parts {
  Parts(const Address& address, const StatusBoard& board)
      : collector(std::make_shared<StatusCollector>(board)),
        exposer(
            {"listening_ports", address.text(), "num_threads", "1", "request_timeout_ms", "2000"}) {
    exposer.RegisterCollectable(collector);
  }

  std::shared_ptr<StatusCollector> collector;
  prometheus::Exposer exposer;
};

MetricsServer::MetricsServer(const Address& address, const StatusBoard& board) : address_(address) {
  try {
    parts_ = std::make_unique<Parts>(address, board);
  } catch (const std::exception&) {
    throw Error("cannot listen on " + address.text() +
                " for metrics: the port is taken, or the address is not this machine's");
  }
}

// The HTTP server notices that it should stop only every two seconds, or when someone connects.
MetricsServer::~MetricsServer() {
  const std::future<void> stopped = std::async(std::launch::async, [this] { parts_.reset(); });
  while (stopped.wait_for(std::chrono::milliseconds(10)) == std::future_status::timeout) {
    for (const net::Endpoint& own : net::parse_numeric(address_).endpoints) net::begin_connect(own);
  }
}

}  // namespace fnf
