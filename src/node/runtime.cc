#include "node/runtime.h"

#include "base/standard_streams.h"
#include "cluster/certificates.h"
#include "cluster/data_location.h"
#include "cluster/error_code.h"
#include "cluster/membership.h"
#include "engine/data_folder.h"
#include "fnf/error.h"
#include "protocol/messages/routing.h"
#include "storage/cached_store.h"

namespace fnf {
namespace {

LocalSettings checked_local_settings(const Cluster& cluster, ReplicaId self,
                                     const NodeOptions& options) {
  fill_closed_standard_streams();  // This is the first thing that a replica does.
  LocalSettings local = local_settings_from(cluster, self, options);
  require_single_journal(cluster, self, local);
  return local;
}

Membership with_local_settings(Membership members, const LocalSettings& local) {
  members.settings.journal_bytes = local.journal_bytes;
  return members;
}

// Checks the application before anything on disk is touched.
std::shared_ptr<const Application> suitable(std::shared_ptr<const Application> application,
                                            const Membership& members) {
  with_code(Error::Code::invalid_argument, [&] {
    if (!application) throw Error("a replica needs an application");
    require_application(members, *application);
  });
  return application;
}

// A missing folder means that the data was lost. The replica then starts with an empty one.
std::unique_ptr<Disk> open_data_folder(const std::filesystem::path& folder,
                                       const Membership& members) {
  std::error_code reported_below;
  if (std::filesystem::create_directory(folder, reported_below)) {
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, reported_below);
  }
  std::unique_ptr<Disk> disk = open_disk(folder);
  check_state_folder(folder / "state", members);
  return disk;
}

std::unique_ptr<Journal> open_and_report(Disk& disk, const Membership& members, ReplicaId self,
                                         const LocalSettings& local, NodeLog& log) {
  JournalOptions options;
  options.segment_bytes = std::min(options.segment_bytes, members.settings.journal_bytes / 4);
  OpenedJournal opened = open_journal(disk, {members.identity, self}, greeting_of(members), options,
                                      JournalWitness::read(local.data_folder / "state"));
  for (const std::string& warning : opened.warnings) log.warn(warning, warning);
  if (opened.journal->forgotten()) {
    log.info("signing nothing until a quorum of the others has begun a new epoch");
  }
  return std::move(opened.journal);
}

std::unique_ptr<StateStore> open_store(const LocalSettings& local, NodeLog& log) {
  const log::WarningRedirect redirect(
      [&log](std::string_view message) { log.warn(std::string(message), std::string(message)); });
  return make_cached_store(open_rocks_store(std::filesystem::absolute(local.data_folder) / "state"),
                           local.cache_bytes);
}

}  // namespace

Runtime::Runtime(const Cluster& cluster, ReplicaId self,
                 std::shared_ptr<const Application> application, const NodeOptions& options)
    : local_(checked_local_settings(cluster, self, options)),
      self_(self),
      metrics_url_(ClusterDescription::of(cluster).replicas[raw(self)].metrics_url()),
      members_(with_local_settings(membership_of(cluster), local_)),
      application_(suitable(std::move(application), members_)),
      secrets_(replica_secrets_from(cluster, self, options.keys)),
      certificates_(make_certificates(ClusterDescription::of(cluster), &secrets_)),
      log_(self, options),
      telemetry_(self),
      key_watch_(ClusterDescription::of(cluster), local_.home, log_, telemetry_),
      // The paths are used again later, when the program may have changed its directory.
      disk_(open_data_folder(std::filesystem::absolute(local_.data_folder), members_)),
      journal_(open_and_report(*disk_, members_, self, local_, log_)),
      store_(open_store(local_, log_)),
      witness_(local_.data_folder / "state", {journal_->salt(), journal_->sync()}),
      engine_({.members = members_,
               .self = self,
               .greeting = greeting_of(members_),
               .key = secrets_.key,
               .application = *application_,
               .signatures = ed25519(),
               .certificates = *certificates_,
               .journal = *journal_,
               .store = *store_,
               .host = *this,
               .workers = workers_,
               .nonce = ByteReader(random_bytes(sizeof(Nonce))).array<Nonce>(),
               .offer_max = local_.offer_max,
               .not_awaited = local_.upgrade_without}),
      ports_(with_code(Error::Code::network,
                       [&] {
                         return Ports(loop_, ClusterDescription::of(cluster), local_, members_,
                                      self, secrets_.key, engine_, *this, log_, telemetry_,
                                      descriptors_);
                       })),
      pages_(with_code(Error::Code::network, [this] { return open_metrics_port(); })) {
  try {
    note_data_folder(cluster, self, local_);
  } catch (const Error& error) {
    log_.warn("data location", std::string("cannot note where the data is: ") + error.what());
  }
  key_watch_.check(engine_.status().read());
  telemetry_.on_start(Epoch{engine_.status().read().epoch});
  log_.info("serving " + members_.settings.app + " to clients on " + local_.client_listen.text());
}

Runtime::~Runtime() {
  join();
  key_watch_.check(engine_.status().read());
  try {
    journal_->seal();
    if (!thrown_) engine_.flush();
  } catch (const std::exception&) {
    // A disk failure has been reported already, and the journal is complete without these steps.
  }
}

void Runtime::start() {
  workers_.start();
  scheduler_.start();
  wake(Stage::protocol);
  loop_.every(Replica::tick_interval(members_), [this] { engine_.on_tick(); });
  loop_.start();
  monitor_loop_.every(members_.timeouts().health_interval, [this] { publish_health(); });
  monitor_loop_.start("fnf-monitor");
}

void Runtime::wait() {
  std::unique_lock lock(mutex_);
  ended_.wait(lock, [this] { return stopped_.load(); });
  if (!failure_.empty()) throw Error(Error::Code::stopped, failure_);
}

void Runtime::stop(const std::string& failure) {
  const std::lock_guard lock(mutex_);
  if (!stopped_.exchange(true)) failure_ = failure;
  ended_.notify_all();
}

ReplicaStatus Runtime::status() {
  HealthCheck health_check = examine();
  health_check.status.trouble = health_check.trouble();
  ReplicaStatus status = std::move(health_check.status);
  status.id = raw(self_);
  status.reachable = true;
  status.metrics_url = metrics_url_;
  const std::lock_guard lock(mutex_);
  if (stopped_) status.trouble = failure_.empty() ? "the replica has been stopped" : failure_;
  return status;
}

void Runtime::join() {
  monitor_loop_.stop();
  loop_.stop();
  scheduler_.stop();
}

void Runtime::send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  ports_.send(to, traffic, std::move(frame));
}

void Runtime::on_peer_frame(ReplicaId from, ByteView frame, Permit permit) {
  engine_.on_peer_frame(from, frame, std::move(permit));
}

void Runtime::on_client_frame(ClientId from, ByteView frame, const Permit& permit) {
  engine_.on_client_frame(from, frame, permit);
}

void Runtime::observe(const Event& event) {
  telemetry_.on_event(event, now());
  log_.observe(event);
  if (event.kind == EventKind::level_risen)
    ports_.require_level(static_cast<std::uint32_t>(raw(event.slot.index)));
}

HealthCheck Runtime::examine() {
  auto [status, measures] = engine_.status().read_all();
  HealthCheck health_check{members_, {}, std::move(status), std::move(measures), telemetry_.read()};
  health_check.now = now();
  for (const Stage stage : kStages) health_check.waiting.at(raw(stage)) = engine_.waiting(stage);
  return health_check;
}

void Runtime::publish_health() {
  key_watch_.check(engine_.status().read());
  const std::string trouble = examine().trouble();
  engine_.status().update([&](ReplicaStatus& status) { status.trouble = trouble; });
  if (now() - started_ < members_.progress_timeout()) return;  // Its peers are still connecting.
  if (!trouble.empty()) {
    troubled_ = log_.warn("health", "not healthy: " + trouble) || troubled_;
  } else if (std::exchange(troubled_, false)) {
    log_.info("healthy again");
  }
}

net::PageServer Runtime::open_metrics_port() {
  return net::PageServer(
      monitor_loop_, local_.metrics_listen,
      [this](std::string_view path) { return serve_page(path); }, descriptors_.monitors(),
      [this](const std::string& message) { log_.warn("metrics", "the metrics port: " + message); });
}

net::PageServer::Page Runtime::serve_page(std::string_view path) {
  if (path == "/metrics") return {.text = metrics_text(examine())};
  if (path != "/health") return {"404 Not Found", "There are /metrics and /health.\n"};
  const std::string trouble = examine().trouble();
  if (trouble.empty()) return {.text = "ok\n"};
  return {"503 Service Unavailable", trouble + "\n"};
}

template <class Work>
void Runtime::guard(Stage stage, Work work) {
  try {
    telemetry_.begin(stage, now());
    if (!stopped_) work();
    telemetry_.end(stage, now());
  } catch (const std::exception& error) {
    thrown_ = true;
    stop(std::string("the replica has stopped: ") + error.what());
  }
}

bool Runtime::run(Stage stage) {
  guard(stage, [&] { engine_.run(stage); });
  return !stopped_;
}

bool Runtime::run_if_brief(Stage stage) {
  bool done = false;
  guard(stage, [&] { done = engine_.run_if_brief(stage); });
  return done;
}

}  // namespace fnf
