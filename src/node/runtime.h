#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "cluster/secrets.h"
#include "net/page_server.h"
#include "node/health_check.h"
#include "node/journal_witness.h"
#include "node/key_watch.h"
#include "node/ports.h"
#include "node/scheduler.h"
#include "node/worker_pool.h"

namespace fnf {

// Gives an Engine its threads, sockets, clock and disk. A subclass can come between the engine and
// the network.
class Runtime : private Host, private Intake {
 public:
  // Throws Error, as Node does. Nothing runs until start().
  Runtime(const Cluster& cluster, ReplicaId self, std::shared_ptr<const Application> application,
          const NodeOptions& options = {});
  ~Runtime() override;
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  void start();
  // Blocks until stop() is called, and throws Error if that named a failure.
  void wait();
  void stop(const std::string& failure = {});
  // Any thread may call this.
  ReplicaStatus status();

 protected:
  // Any stage may call these two.
  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override;
  void observe(const Event& event) override;

  void on_peer_frame(ReplicaId from, ByteView frame, Permit permit) override;
  void on_client_frame(ClientId from, ByteView frame, const Permit& permit) override;

  // Ends the threads. A subclass's destructor must call it, since they use its overrides.
  void join();

  [[nodiscard]] const Membership& members() const { return members_; }
  [[nodiscard]] Engine& engine() { return engine_; }

 private:
  Instant now() final { return std::chrono::steady_clock::now(); }
  void wake(Stage stage) final { scheduler_.wake(stage); }
  void set_alarm(Stage stage, Instant time) final { scheduler_.wake_at(stage, time); }
  double crowding() final { return scheduler_.crowding(); }
  void on_synced(RecordId record) final { witness_.advance(record); }
  void send(ClientId to, SharedBytes frame) final { ports_.send(to, std::move(frame)); }
  void close(ClientId client) final { ports_.close(client); }

  bool run(Stage stage);
  bool run_if_brief(Stage stage);
  template <class Work>
  void guard(Stage stage, Work work);
  HealthCheck examine();
  void publish_health();
  net::PageServer open_metrics_port();
  net::PageServer::Page serve_page(std::string_view path);

  const LocalSettings local_;
  const ReplicaId self_;
  const std::string metrics_url_;
  const Membership members_;
  const std::shared_ptr<const Application> application_;
  const ReplicaSecrets secrets_;
  const std::unique_ptr<CertificateScheme> certificates_;
  const ReplicaDescriptors descriptors_{members_.size()};
  NodeLog log_;
  Telemetry telemetry_;
  KeyWatch key_watch_;
  const std::unique_ptr<Disk> disk_;
  const std::unique_ptr<Journal> journal_;
  const std::unique_ptr<StateStore> store_;
  JournalWitness witness_;

  std::mutex mutex_;
  std::condition_variable ended_;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> thrown_ = false;  // Whether a stage has thrown, even after stop().
  std::string failure_;

  net::Loop loop_;
  Scheduler scheduler_{loop_,
                       telemetry_,
                       members_.settings.certificates,
                       {[this](Stage stage) { return run(stage); },
                        [this](Stage stage) { return run_if_brief(stage); }}};
  WorkerPool workers_{local_.worker_threads};
  Engine engine_;
  Ports ports_;
  net::Loop monitor_loop_;  // Separate, so that it still answers when loop_ is overloaded.
  net::PageServer pages_;
  const Instant started_ = std::chrono::steady_clock::now();
  bool troubled_ = false;
};

}  // namespace fnf
