#pragma once

#include <memory>

#include "fnf/status.h"
#include "protocol/messages/configuration.h"
#include "sim/convalescence.h"
#include "sim/counter_application.h"
#include "sim/folder.h"
#include "sim/inlet.h"
#include "sim/processor.h"
#include "sim/wire.h"
#include "sim/world.h"

namespace fnf::sim {

// What an operator has installed.
struct Program {
  std::uint32_t app_version = 1;  // The newest that it can run.
  Versions offer_max;
};

// Gives an Engine a virtual core, disk and clock.
class ReplicaHost final : public Host {
 public:
  ReplicaHost(World& world, Wire& wire, ReplicaId self);
  ~ReplicaHost() override;

  void on_peer_frame(ReplicaId from, Traffic traffic, SharedBytes frame);
  void on_peer_lost(ReplicaId peer);
  // Whether it has stopped reading that connection.
  [[nodiscard]] bool backed_up(ReplicaId from, Traffic traffic) const {
    return inlets_[2 * raw(from) + raw(traffic)]->backed_up();
  }
  void on_client_opened(ClientId id, const PublicKey& key);
  void on_client_frame(ClientId id, SharedBytes frame);
  void on_client_closed(ClientId id);

  [[nodiscard]] ReplicaStatus status() const;
  // For pauses and slow-downs.
  [[nodiscard]] Processor& processor() { return processor_; }
  // For the wrapper of a faulty replica: its engine's events, and a way past the network.
  void watch(std::function<void(const Event&, const Configuration&)> watcher) {
    watcher_ = std::move(watcher);
  }
  void feed(ReplicaId from, SharedBytes frame, Permit permit = {});

  // For planted bugs.
  [[nodiscard]] Folder& folder() { return folder_; }
  [[nodiscard]] CounterApplication& application() { return application_; }
  void trust_any_journal() { guards_journal_ = false; }
  void before_each_start(Action action) { before_start_ = std::move(action); }

  // It stops, and starts again with that program at `end`.
  void install(const Program& program, Instant end);

  // For good.
  void crash();
  // It starts again at `end`. A power cut also loses or tears what is not synced.
  void kill_until(Instant end);
  void cut_power_until(Instant end);
  // The power fails at a write boundary, as Fuse::arm() counts them, and stays off for `length`.
  void cut_power_at(std::uint64_t spared, std::optional<Write> kind, Duration length);
  // It stops at the first call that fails, is started once in vain, and again at `end`.
  void fail_disk_until(MemoryDisk::Faults faults, Instant end);
  // It starts again at `end`, with less in its folder.
  void lose(Loss loss, Instant end);
  // Whether it still counts among the f faulty for that.
  [[nodiscard]] bool convalescent() const { return convalescence_.active(); }
  [[nodiscard]] bool crashed() const { return processor_.stopped(); }
  // The replica stops at its next write or sync.
  void break_disk(MemoryDisk::Faults faults);
  // Whether it has stopped for good, or soon will.
  [[nodiscard]] bool doomed() const { return doomed_; }
  void stall_disk_until(Instant end);
  // These two concern pauses, slow-downs, stalls and outages.
  void heal();
  void make_faults_permanent();

  Instant now() override { return world_.timeline.now(); }
  void wake(Stage stage) override;
  void set_alarm(Stage stage, Instant time) override;
  double crowding() override { return world_.scenario.crowding; }
  bool should_yield() override { return processor_.slice_used_up(); }
  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override;
  void send(ClientId to, SharedBytes frame) override;
  void close(ClientId client) override;
  void observe(const Event& event) override;

 private:
  struct Process;

  void open_inlets();
  void tick();
  void begin_outage(Instant end);
  void end_outage();
  void restart();
  void start();
  void on_failure(std::string_view cause);
  void after_run(Stage stage);
  void on_snapshot();
  [[nodiscard]] Epoch stored_epoch();
  void on_woken(Stage stage);
  void release_journal();
  void enqueue(Stage stage);
  void run(Stage stage);
  void charge_for_receiving(const SharedBytes& frame);
  void on_durable(ByteView record);
  void on_executed(Execution execution);

  World& world_;
  Wire& wire_;
  const ReplicaId self_;
  const Observers& observers_ = world_.observers_of(self_);
  std::function<void(const Event&, const Configuration&)> watcher_;
  Random random_ = world_.random.fork();
  Processor processor_{world_.timeline};
  bool tick_waits_ = false;
  Duration application_time_{};  // Spent since the last answer to a client.
  std::array<std::optional<Instant>, kStages.size()> alarms_;
  std::array<bool, kStages.size()> queued_{};

  Folder folder_;
  CounterApplication application_;
  bool guards_journal_ = !world_.scenario.is_faulty(self_);
  Program program_;  // For its next start.
  Epoch executed_ = kFirstEpoch;
  bool forgotten_ = false;
  Action before_start_;

  bool disk_broken_ = false;
  bool doomed_ = false;
  std::optional<Instant> outage_until_;
  bool power_lost_ = false;
  Duration fuse_outage_{};
  std::vector<Loss> losses_;  // They take effect when it next starts.
  Convalescence convalescence_;
  bool journal_waits_ = false;
  Instant stalled_until_;

  std::unique_ptr<Process> process_;  // Null after a start that failed.
  // By peer and traffic. They go first, so that the Permits that go after them wake nothing.
  std::vector<std::shared_ptr<Inlet>> inlets_;
};

}  // namespace fnf::sim
