#include "sim/replica_host.h"

#include "cluster/membership.h"
#include "engine/data_folder.h"
#include "engine/engine.h"
#include "execution/position.h"
#include "protocol/messages/wire.h"
#include "sim/metered_crypto.h"

namespace fnf::sim {
namespace {

// Small, so that crashes meet the start of a segment too.
constexpr std::uint64_t kSegmentBytesMax = 64 * kBlockBytes;

JournalOptions journal_options(const Settings& settings, const Folder& folder) {
  return {std::min(kSegmentBytesMax, settings.journal_bytes / 4), folder.disk.salt()};
}

// Counts the fields of the one message that a frame wraps. Protobuf makes an object for each.
std::int64_t count_inner_fields(ByteView frame) {
  constexpr std::uint64_t kTypeMask = 7;
  ByteReader outer(frame);
  if ((outer.varint() & kTypeMask) == 0) return 0;
  std::int64_t count = 0;
  for (ByteReader fields(outer.sized()); fields.ok() && !fields.finished(); ++count) {
    const bool is_number = (fields.varint() & kTypeMask) == 0;
    const std::uint64_t number_or_length = fields.varint();
    if (!is_number) fields.bytes(number_or_length);
  }
  return count;
}

Nonce draw_nonce(Random& random) {
  Bytes bytes;
  ByteWriter(bytes).u64(random.next()).u64(random.next());
  return ByteReader(bytes).array<Nonce>();
}

// Where operators upgrade, a traitor votes for versions that nobody else has, and waits for no one.
// The operators do not wait for traitors, which may be silent.
Program first_program(const Scenario& scenario, ReplicaId self) {
  constexpr Versions kMost{kVersionMax, kVersionMax};
  if (!scenario.is_faulty(self) || scenario.upgrades.empty())
    return {scenario.first_versions.app, scenario.first_versions};
  return {std::min(scenario.upgrades.back().app + 1, kVersionMax), kMost};
}

std::vector<ReplicaId> not_awaited(const World& world, ReplicaId self) {
  return world.scenario.is_faulty(self) ? world.members().ids() : world.scenario.faulty;
}

}  // namespace

// All that a crash would take with it: everything but the disk and the state store.
struct ReplicaHost::Process {
  Process(ReplicaHost& host, const Keyring& keys, ReplicaId self)
      : signatures(keys.signatures(), host.processor_),
        certificates(keys.certificates(self, signatures, host.processor_)),
        journal(open_journal(host.folder_.disk, host.folder_.owner, greeting_of(keys.members()),
                             journal_options(keys.members().settings, host.folder_))
                    .journal),
        workers(host.world_.scenario.workers_width),
        engine({keys.members(), self, greeting_of(keys.members()), keys.replica_key(self),
                host.application_, signatures, *certificates, *journal, host.folder_.store, host,
                workers, draw_nonce(host.random_), host.world_.scenario.chunk_bytes,
                host.world_.scenario.buffer_bytes, host.program_.offer_max,
                not_awaited(host.world_, self), host.guards_journal_,
                host.world_.scenario.make_policy}) {}

  MeteredSignatures signatures;
  std::unique_ptr<CertificateScheme> certificates;
  std::unique_ptr<Journal> journal;
  NoWorkers workers;
  Engine engine;
};

ReplicaHost::ReplicaHost(World& world, Wire& wire, ReplicaId self)
    : world_(world),
      wire_(wire),
      self_(self),

      folder_(
          {world.members().identity, self}, random_.next(),
          [this](ByteView record) { on_durable(record); }, [this] { on_snapshot(); }),
      application_([this](const Execution& execution) { on_executed(execution); },
                   world.scenario.guest),
      program_(first_program(world.scenario, self)) {
  application_.on_heavy_read([this](std::size_t bytes) { processor_.charge(cost::copy(bytes)); });
  Journal::create(folder_.disk, folder_.owner, journal_options(world.members().settings, folder_));
  start();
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

void ReplicaHost::open_inlets() {
  inlets_.clear();
  for (const ReplicaId from : world_.members().ids()) {
    for (const Traffic traffic : {Traffic::control, Traffic::bulk}) {
      inlets_.push_back(std::make_shared<Inlet>(world_.timeline, unprocessed_bytes_max(traffic),
                                                [this, from](SharedBytes frame, Permit permit) {
                                                  feed(from, std::move(frame), std::move(permit));
                                                }));
    }
  }
}

void ReplicaHost::on_peer_frame(ReplicaId from, Traffic traffic, SharedBytes frame) {
  inlets_[2 * raw(from) + raw(traffic)]->push(std::move(frame));
}

void ReplicaHost::on_peer_lost(ReplicaId peer) {
  processor_.enqueue([this, peer] { process_->engine.on_peer_lost(peer); });
}

void ReplicaHost::feed(ReplicaId from, SharedBytes frame, Permit permit) {
  processor_.enqueue([this, from, frame = std::move(frame), permit = std::move(permit)] {
    charge_for_receiving(frame);
    processor_.charge(cost::kParsedField * count_inner_fields(frame.view()));
    process_->engine.on_peer_frame(from, frame.view(), permit);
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

void ReplicaHost::set_alarm(Stage stage, Instant time) {
  std::optional<Instant>& alarm = alarms_[raw(stage)];
  if (alarm && *alarm <= time) return;
  alarm = time;
  world_.timeline.at(time, [this, stage, time] {
    if (alarms_[raw(stage)] != time) return;
    alarms_[raw(stage)].reset();
    enqueue(stage);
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

// A stage is like one thread: however often it is woken, it has one place in the queue.
void ReplicaHost::enqueue(Stage stage) {
  if (std::exchange(queued_[raw(stage)], true)) return;
  processor_.enqueue([this, stage] {
    queued_[raw(stage)] = false;
    run(stage);
  });
}

void ReplicaHost::run(Stage stage) {
  processor_.charge(cost::kStageRun);
  try {
    process_->engine.run(stage);
  } catch (const std::exception& error) {
    return on_failure(error.what());
  }
  after_run(stage);
}

void ReplicaHost::on_failure(std::string_view cause) {
  processor_.stop();
  const bool injected =
      folder_.fuse.blown() || (disk_broken_ && (cause.ends_with("No space left on device") ||
                                                cause.ends_with("Input/output error")));
  doomed_ = doomed_ || !injected;
  if (folder_.fuse.blown()) cut_power_until(now() + fuse_outage_);
  observers_.tell(&Observer::on_halted, self_, cause, injected);
}

void ReplicaHost::after_run(Stage stage) {
  if (forgotten_ && !process_->journal->forgotten()) {
    forgotten_ = false;
    observers_.tell(&Observer::on_trusted, self_);
  }
  if (stage == Stage::journal) {
    observers_.tell(&Observer::on_journal, self_, folder_.disk.extent());
  }
  // Execution may be ahead of the journal, and a power cut must not bring the debt back.
  if (losses_.empty() && convalescence_.ends(forgotten_, executed_)) folder_.store.settle();
}

void ReplicaHost::send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  processor_.charge(cost::kFrame + cost::copy(frame.size()));
  processor_.when_done([this, to, traffic, frame = std::move(frame)] {
    wire_.send_to_peer({self_, to, traffic, frame});
  });
}

void ReplicaHost::send(ClientId to, SharedBytes frame) {
  processor_.charge(cost::kFrame + cost::copy(frame.size()));
  Action deliver = [this, to, frame = std::move(frame)] { wire_.send_to_client(to, frame); };
  if (world_.scenario.application_cost == Duration(0))
    return processor_.when_done(std::move(deliver));
  // The application's time is too long to hold up all else. So it delays only the answers.
  processor_.when_done([this, cost = std::exchange(application_time_, {}), deliver] {
    processor_.in_background(cost, deliver);
  });
}

void ReplicaHost::close(ClientId client) {
  processor_.when_done([this, client] { wire_.hang_up(client); });
}

void ReplicaHost::observe(const Event& event) {
  convalescence_.on_event(event);
  if (watcher_) watcher_(event, process_->engine.configuration());
  observers_.tell(&Observer::on_event, self_, event);
}

void ReplicaHost::on_durable(ByteView record) {
  processor_.charge(cost::copy(record.size()));
  if (const std::optional<Message> message = decode_message(record)) {
    observers_.tell(&Observer::on_durable, self_, *message);
  }
}

void ReplicaHost::on_executed(Execution execution) {
  execution.epoch = executed_;
  processor_.charge(cost::kRequest);
  application_time_ += world_.scenario.application_cost;
  observers_.tell(&Observer::on_executed, self_, execution);
}

// The engine takes one at each epoch's beginning.
void ReplicaHost::on_snapshot() {
  executed_ = stored_epoch();
  observers_.tell(&Observer::on_boundary, self_, executed_, folder_.store.contents());
}

Epoch ReplicaHost::stored_epoch() { return Position(world_.members(), folder_.store).epoch(); }

ReplicaStatus ReplicaHost::status() const {
  ReplicaStatus status = process_ ? process_->engine.status().read() : ReplicaStatus{};
  status.id = raw(self_);
  status.reachable = !crashed();
  return status;
}

void ReplicaHost::install(const Program& program, Instant end) {
  program_ = program;
  kill_until(end);
}

void ReplicaHost::crash() {
  doomed_ = true;
  processor_.stop();
}

void ReplicaHost::kill_until(Instant end) {
  if (doomed_) return;
  processor_.stop();
  begin_outage(end);
}

void ReplicaHost::cut_power_until(Instant end) {
  power_lost_ = true;
  kill_until(end);
}

void ReplicaHost::cut_power_at(std::uint64_t spared, std::optional<Write> kind, Duration length) {
  folder_.fuse.arm(spared, kind);
  fuse_outage_ = length;
}

void ReplicaHost::fail_disk_until(MemoryDisk::Faults faults, Instant end) {
  if (doomed_ || outage_until_) return;
  disk_broken_ = true;
  folder_.set_faults(faults);
  // The kernel may drop what it failed to sync.
  power_lost_ = faults.syncs && random_.percent(50);
  begin_outage(end);
  world_.timeline.after(random_.up_to(end - now()), [this, end] {
    if (outage_until_ == end && crashed() && !doomed_ && losses_.empty()) restart();
  });
}

void ReplicaHost::lose(Loss loss, Instant end) {
  losses_.push_back(loss);
  convalescence_.begin(loss);
  cut_power_until(end);
}

// One that has begun keeps its end.
void ReplicaHost::begin_outage(Instant end) {
  if (outage_until_) return;
  outage_until_ = end;
  world_.timeline.at(end, [this, end] {
    if (outage_until_ == end) end_outage();
  });
}

void ReplicaHost::end_outage() {
  if (!std::exchange(outage_until_, std::nullopt) || doomed_) return;
  disk_broken_ = false;
  folder_.set_faults({});
  restart();
}

void ReplicaHost::restart() {
  process_.reset();
  wire_.hang_up_all(self_);
  processor_.restart();
  tick_waits_ = journal_waits_ = false;
  alarms_ = {};
  queued_ = {};
  folder_.fuse.replace();
  if (std::exchange(power_lost_, false)) folder_.disk.memory().crash(random_.next());
  folder_.store.crash(random_);
  observers_.tell(&Observer::on_restart, self_);
  for (const Loss loss : std::exchange(losses_, {})) {
    convalescence_.begin(loss);
    folder_.suffer(loss, random_);
    observers_.tell(&Observer::on_lost, self_, loss);
  }
  if (before_start_) before_start_();
  try {
    start();
  } catch (const std::exception& error) {
    on_failure(error.what());
  }
}

void ReplicaHost::start() {
  open_inlets();
  application_.upgrade_to(program_.app_version);
  process_ = std::make_unique<Process>(*this, world_.keys, self_);
  // Records that were never synced may have survived, and recovery has synced them.
  process_->journal->replay([this](RecordId /*id*/, ByteView record) { on_durable(record); });
  forgotten_ = process_->journal->forgotten();
  executed_ = stored_epoch();
  observers_.tell(&Observer::on_started, self_, forgotten_, executed_);
  enqueue(Stage::protocol);
}

void ReplicaHost::break_disk(MemoryDisk::Faults faults) {
  disk_broken_ = doomed_ = true;
  folder_.set_faults(faults);
}

void ReplicaHost::stall_disk_until(Instant end) {
  stalled_until_ = end;
  world_.timeline.at(end, [this] { release_journal(); });
}

void ReplicaHost::heal() {
  folder_.fuse.disarm();
  end_outage();
  processor_.pause_until(now());
  processor_.slow_down(1);
  stall_disk_until(now());
}

void ReplicaHost::make_faults_permanent() {
  processor_.make_faults_permanent();
  if (outage_until_) crash();
  if (now() < stalled_until_) stalled_until_ = kNever;
}

}  // namespace fnf::sim
