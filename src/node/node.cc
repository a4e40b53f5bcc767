#include "fnf/node.h"

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>

#include "cluster/membership.h"
#include "cluster/secrets.h"
#include "engine/data_folder.h"
#include "fnf/error.h"
#include "node/metrics.h"
#include "node/ports.h"
#include "node/stage_thread.h"
#include "protocol/routing.h"

namespace fnf {
namespace {

constexpr std::array<const char*, kStages.size()> kThreadNames{
    "fnf-protocol",  "fnf-verify",   "fnf-signatures", "fnf-journal",
    "fnf-execution", "fnf-donation", "fnf-upkeep"};

// Checked before anything on disk is touched.
std::shared_ptr<const Application> suitable(std::shared_ptr<const Application> application,
                                            const Membership& members) {
  if (!application) throw Error("a replica needs an application");
  require_application(members, *application);
  return application;
}

}  // namespace

// A missing folder is a lost one, and is made anew.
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
                                         NodeLog& log) {
  JournalOptions options;
  options.segment_bytes = std::min(options.segment_bytes, members.settings.journal_bytes / 4);
  OpenedJournal opened =
      open_journal(disk, {members.identity, self}, greeting_of(members), options);
  for (const std::string& warning : opened.warnings) log.warn(warning, warning);
  if (opened.journal->forgotten()) {
    log.info("signing nothing until a quorum of the others has begun a new epoch");
  }
  return std::move(opened.journal);
}

// Gives an Engine its threads, sockets, clock and disk.
class Node::Impl final : public Host {
 public:
  Impl(const Cluster& cluster, ReplicaId self, std::shared_ptr<const Application> application)
      : members_(membership_of(cluster)),
        application_(suitable(std::move(application), members_)),
        secrets_(read_replica_secrets(cluster, self)),
        certificates_(
            make_bls_scheme(cluster.description().certificate_keys, secrets_.certificate_share)),
        log_(self),
        disk_(open_data_folder(data_folder(cluster, self), members_)),
        journal_(open_and_report(*disk_, members_, self, log_)),
        store_(open_rocks_store(data_folder(cluster, self) / "state")),
        engine_({members_, self, greeting_of(members_), secrets_.key, *application_, ed25519(),
                 *certificates_, *journal_, *store_, *this,
                 ByteReader(random_bytes(sizeof(Nonce))).array<Nonce>()}),
        ports_(loop_, cluster.description(), members_, self, secrets_.key, engine_, log_),
        metrics_(cluster.description().replicas[raw(self)].metrics_address, engine_.status()) {
    log_.info("serving " + members_.settings.app + " to clients on " +
              cluster.description().replicas[raw(self)].client_address.text());
  }

  ~Impl() override {
    loop_.stop();
    for (StageThread& thread : threads_) thread.stop();
    try {
      journal_->seal();
    } catch (const Error&) {
      // A disk that has failed has been reported, and the journal is whole without its seal.
    }
  }

  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  void start() {
    for (const Stage stage : kStages) {
      using Work = StageThread::Work;
      const Work work = stage == Stage::signatures ? Work::long_stretches : Work::moments;
      threads_[raw(stage)].start(kThreadNames[raw(stage)], work,
                                 [this, stage] { return run(stage); });
    }
    wake(Stage::protocol);
    loop_.every(Replica::tick_interval(members_), [this] { engine_.on_tick(); });
    loop_.start();
  }

  void wait() {
    std::unique_lock lock(mutex_);
    ended_.wait(lock, [this] { return stopped_.load(); });
    if (!failure_.empty()) throw Error(failure_);
  }

  void stop(const std::string& failure) {
    const std::lock_guard lock(mutex_);
    if (!stopped_.exchange(true)) failure_ = failure;
    ended_.notify_all();
  }

  Instant now() override { return std::chrono::steady_clock::now(); }
  void wake(Stage stage) override { threads_[raw(stage)].wake(); }
  void set_alarm(Instant time) override { threads_[raw(Stage::protocol)].wake_at(time); }
  void send(ReplicaId to, Traffic traffic, SharedBytes frame) override {
    ports_.send(to, traffic, std::move(frame));
  }
  void send(ClientId to, SharedBytes frame) override { ports_.send(to, std::move(frame)); }
  void close(ClientId client) override { ports_.close(client); }
  void observe(const Event& event) override { log_.observe(event); }

 private:
  bool run(Stage stage) {
    try {
      if (!stopped_) engine_.run(stage);
    } catch (const std::exception& error) {
      stop(std::string("the replica has stopped: ") + error.what());
    }
    return !stopped_;
  }

  const Membership members_;
  const std::shared_ptr<const Application> application_;
  const ReplicaSecrets secrets_;
  const std::unique_ptr<CertificateScheme> certificates_;
  NodeLog log_;
  const std::unique_ptr<Disk> disk_;
  const std::unique_ptr<Journal> journal_;
  const std::unique_ptr<StateStore> store_;

  std::mutex mutex_;
  std::condition_variable ended_;
  std::atomic<bool> stopped_ = false;
  std::string failure_;

  std::array<StageThread, kStages.size()> threads_;
  Engine engine_;
  net::Loop loop_;
  Ports ports_;
  MetricsServer metrics_;
};

Node::Node(const Cluster& cluster, std::uint32_t id, std::shared_ptr<const Application> application)
    : impl_(std::make_unique<Impl>(cluster, ReplicaId{id}, std::move(application))) {
  impl_->start();
}

Node::~Node() = default;
void Node::wait() { impl_->wait(); }
void Node::stop() { impl_->stop({}); }

}  // namespace fnf
