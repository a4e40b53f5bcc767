#pragma once

#include <memory>

#include "fnf/status.h"
#include "sim/processor.h"
#include "sim/volatile_store.h"
#include "sim/watched_disk.h"
#include "sim/wire.h"
#include "sim/world.h"

namespace fnf::sim {

// Gives an Engine a virtual core, disk and clock.
class ReplicaHost final : public Host {
 public:
  ReplicaHost(World& world, Wire& wire, ReplicaId self);
  ~ReplicaHost() override;

  void on_peer_frame(ReplicaId from, SharedBytes frame);
  void on_client_opened(ClientId id, const PublicKey& key);
  void on_client_frame(ClientId id, SharedBytes frame);
  void on_client_closed(ClientId id);

  [[nodiscard]] ReplicaStatus status() const;
  // For pauses and slow-downs.
  [[nodiscard]] Processor& processor() { return processor_; }

  // For good.
  void crash();
  // It loses what is not synced, and starts again at `end`. If it is to happen `in_sync`, it waits
  // for the journal to be between a write and its sync.
  void cut_power_until(Instant end, bool in_sync);
  [[nodiscard]] bool crashed() const { return processor_.stopped(); }
  // The replica stops at its next write or sync.
  void break_disk(MemoryDisk::Faults faults);
  // Whether it has stopped for good, or soon will.
  [[nodiscard]] bool doomed() const { return doomed_; }
  void stall_disk_until(Instant end);
  // These two concern pauses, slow-downs, stalls and power cuts.
  void heal();
  void make_faults_permanent();

  Instant now() override { return world_.timeline.now(); }
  void wake(Stage stage) override;
  void set_alarm(Instant time) override;
  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override;
  void send(ClientId to, SharedBytes frame) override;
  void close(ClientId client) override;
  void observe(const Event& event) override;

 private:
  struct Process;

  void tick();
  void restore_power();
  void on_woken(Stage stage);
  void release_journal();
  void enqueue(Stage stage);
  void run(Stage stage);
  void charge_for_receiving(const SharedBytes& frame);
  void on_durable(ByteView record);
  void on_executed(const Execution& execution);

  World& world_;
  Wire& wire_;
  const ReplicaId self_;
  Random random_;
  Processor processor_;
  bool tick_waits_ = false;
  std::optional<Instant> alarm_;

  WatchedDisk disk_;
  VolatileStore store_;
  bool disk_broken_ = false;
  bool doomed_ = false;
  std::optional<Instant> power_cut_until_;
  bool journal_waits_ = false;
  Instant stalled_until_;

  std::unique_ptr<Process> process_;
};

}  // namespace fnf::sim
