#include "sim/replica_host.h"

#include "cluster/membership.h"
#include "engine/engine.h"
#include "protocol/wire.h"
#include "sim/counter_application.h"
#include "sim/metered_crypto.h"

namespace fnf::sim {
namespace {

// Small, so that crashes meet the start of a segment too.
constexpr std::uint64_t kSegmentBytes = 64 * kBlockBytes;
constexpr std::size_t kChunkBytes = 512;

Nonce draw_nonce(Random& random) {
  Bytes bytes;
  ByteWriter(bytes).u64(random.next()).u64(random.next());
  return ByteReader(bytes).array<Nonce>();
}

}  // namespace

// All that a crash would take with it: everything but the disk and the state store.
struct ReplicaHost::Process {
  Process(ReplicaHost& host, const Keyring& keys, ReplicaId self)
      : application([&host](const Execution& execution) { host.on_executed(execution); }),
        signatures(keys.signatures(), host.processor_),
        certificates(keys.certificates(self), host.processor_),
        journal(host.disk_, {keys.members().identity, self}, {.segment_bytes = kSegmentBytes}),
        engine({keys.members(), self, greeting_of(keys.members()), keys.replica_key(self),
                application, signatures, certificates, journal, host.store_, host,
                draw_nonce(host.random_), kChunkBytes}) {}

  CounterApplication application;
  MeteredSignatures signatures;
  MeteredCertificates certificates;
  Journal journal;
  Engine engine;
};

ReplicaHost::ReplicaHost(World& world, Wire& wire, ReplicaId self)
    : world_(world),
      wire_(wire),
      self_(self),
      random_(world.random.fork()),
      processor_(world.timeline),
      disk_(random_.next(), [this](ByteView record) { on_durable(record); }) {
  Journal::create(disk_, {world.members().identity, self}, {.salt = disk_.salt()});
  process_ = std::make_unique<Process>(*this, world.keys, self);
  enqueue(Stage::protocol);
  world.timeline.after(random_.up_to(Replica::tick_interval(world.members())), [this] { tick(); });
}

ReplicaHost::~ReplicaHost() = default;

// Like a real timer, it does not make up for ticks that a pause swallowed.
void ReplicaHost::tick() {
  if (crashed() && doomed()) return;
  world_.timeline.after(Replica::tick_interval(world_.members()), [this] { tick(); });
  if (std::exchange(tick_waits_, true)) return;
  processor_.enqueue([this] {
    tick_waits_ = false;
    process_->engine.on_tick();
  });
}

void ReplicaHost::charge_for_receiving(const SharedBytes& frame) {
  processor_.charge(cost::kFrame + cost::copy(frame.size()) + cost::hash(frame.size()));
}

void ReplicaHost::on_peer_frame(ReplicaId from, SharedBytes frame) {
  processor_.enqueue([this, from, frame = std::move(frame)] {
    charge_for_receiving(frame);
    process_->engine.on_peer_frame(from, frame.view(), {});
  });
}

void ReplicaHost::on_client_opened(ClientId id, const PublicKey& key) {
  processor_.enqueue([this, id, key] { process_->engine.on_client_opened(id, key); });
}

void ReplicaHost::on_client_frame(ClientId id, SharedBytes frame) {
  processor_.enqueue([this, id, frame = std::move(frame)] {
    charge_for_receiving(frame);
    process_->engine.on_client_frame(id, frame.view(), {});
  });
}

void ReplicaHost::on_client_closed(ClientId id) {
  processor_.enqueue([this, id] { process_->engine.on_client_closed(id); });
}

// The journal stage announces its sync as it runs, so the disk's latency has to pass beforehand.
void ReplicaHost::wake(Stage stage) {
  processor_.when_done([this, stage] {
    Duration delay = random_.up_to(cost::kWakeMax);
    if (stage == Stage::journal) delay += random_.between(cost::kSync, 2 * cost::kSync);
    world_.timeline.after(delay, [this, stage] { on_woken(stage); });
  });
}

void ReplicaHost::set_alarm(Instant time) {
  if (alarm_ && *alarm_ <= time) return;
  alarm_ = time;
  world_.timeline.at(time, [this, time] {
    if (alarm_ != time) return;
    alarm_.reset();
    enqueue(Stage::protocol);
  });
}

void ReplicaHost::on_woken(Stage stage) {
  if (stage != Stage::journal) return enqueue(stage);
  journal_waits_ = true;
  release_journal();
}

void ReplicaHost::release_journal() {
  if (now() >= stalled_until_ && std::exchange(journal_waits_, false)) enqueue(Stage::journal);
}

void ReplicaHost::enqueue(Stage stage) {
  processor_.enqueue([this, stage] { run(stage); });
}

void ReplicaHost::run(Stage stage) {
  processor_.charge(cost::kStageRun);
  try {
    process_->engine.run(stage);
  } catch (const std::exception& error) {
    processor_.stop();
    doomed_ = doomed_ || !power_cut_until_;
    const bool injected = disk_broken_ && stage == Stage::journal;
    world_.observers.tell(&Observer::on_halted, self_, error.what(), injected);
  }
}

void ReplicaHost::send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  processor_.charge(cost::kFrame + cost::copy(frame.size()));
  processor_.when_done([this, to, traffic, frame = std::move(frame)] {
    wire_.send_to_peer({self_, to, traffic, frame});
  });
}

void ReplicaHost::send(ClientId to, SharedBytes frame) {
  processor_.charge(cost::kFrame + cost::copy(frame.size()));
  processor_.when_done([this, to, frame = std::move(frame)] { wire_.send_to_client(to, frame); });
}

void ReplicaHost::close(ClientId client) {
  processor_.when_done([this, client] { wire_.hang_up(client); });
}

void ReplicaHost::observe(const Event& event) {
  world_.observers.tell(&Observer::on_event, self_, event);
}

void ReplicaHost::on_durable(ByteView record) {
  processor_.charge(cost::copy(record.size()));
  if (const std::optional<Message> message = decode_message(record)) {
    world_.observers.tell(&Observer::on_durable, self_, *message);
  }
}

void ReplicaHost::on_executed(const Execution& execution) {
  processor_.charge(cost::kRequest);
  world_.observers.tell(&Observer::on_executed, self_, execution);
}

ReplicaStatus ReplicaHost::status() const {
  ReplicaStatus status = process_->engine.status().read();
  status.id = raw(self_);
  status.reachable = !crashed();
  return status;
}

void ReplicaHost::crash() {
  doomed_ = true;
  processor_.stop();
}

void ReplicaHost::cut_power_until(Instant end, bool in_sync) {
  if (doomed_ || power_cut_until_) return;
  power_cut_until_ = end;
  world_.timeline.at(end, [this, end] {
    if (power_cut_until_ == end) restore_power();
  });
  if (!in_sync) return processor_.stop();
  disk_broken_ = true;
  disk_.memory().set_faults({.syncs = true});
}

void ReplicaHost::restore_power() {
  if (!std::exchange(power_cut_until_, std::nullopt) || doomed_) return;
  process_.reset();
  wire_.hang_up_all(self_);
  processor_.restart();
  tick_waits_ = journal_waits_ = disk_broken_ = false;
  alarm_.reset();
  disk_.memory().set_faults({});
  disk_.memory().crash(random_.next());
  store_.crash(random_);
  world_.observers.tell(&Observer::on_restart, self_);
  process_ = std::make_unique<Process>(*this, world_.keys, self_);
  enqueue(Stage::protocol);
  // Records that were never synced may have survived, and recovery has synced them.
  process_->journal.replay([this](RecordId /*id*/, ByteView record) { on_durable(record); });
}

void ReplicaHost::break_disk(MemoryDisk::Faults faults) {
  disk_broken_ = doomed_ = true;
  disk_.memory().set_faults(faults);
}

void ReplicaHost::stall_disk_until(Instant end) {
  stalled_until_ = end;
  world_.timeline.at(end, [this] { release_journal(); });
}

void ReplicaHost::heal() {
  restore_power();
  processor_.pause_until(now());
  processor_.slow_down(1);
  stall_disk_until(now());
}

void ReplicaHost::make_faults_permanent() {
  processor_.make_faults_permanent();
  if (power_cut_until_) crash();
  if (now() < stalled_until_) stalled_until_ = kNever;
}

}  // namespace fnf::sim
