#include "fnf/client.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <future>

#include "base/mailbox.h"
#include "client/allowance.h"
#include "client/client_core.h"
#include "client/withdrawal.h"
#include "cluster/certificates.h"
#include "cluster/error_code.h"
#include "cluster/membership.h"
#include "cluster/secrets.h"
#include "fnf/error.h"
#include "net/dialer.h"
#include "net/identity.h"
#include "net/loop.h"
#include "protocol/messages/routing.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

Instant now() { return std::chrono::steady_clock::now(); }

Instant deadline_after(std::chrono::milliseconds timeout) {
  constexpr std::chrono::milliseconds kLongest = std::chrono::hours(24 * 3650);
  return now() + std::clamp(timeout, std::chrono::milliseconds(0), kLongest);
}

const Application& required(const std::shared_ptr<const Application>& application,
                            const Membership& members) {
  with_code(Error::Code::invalid_argument, [&] {
    if (!application) throw Error("a client needs an application, to route its requests");
    require_application(members, *application);
  });
  return *application;
}

SigningKey client_key_from(const Cluster& cluster, const ClientOptions& options) {
  if (!options.key.empty() && !options.key_file.empty()) {
    throw Error(Error::Code::invalid_argument,
                "ClientOptions::key and ClientOptions::key_file are both set; set only one");
  }
  if (!options.key.empty()) return to_signing_key(options.key, "ClientOptions::key");
  if (!options.key_file.empty()) return read_signing_key(options.key_file);
  if (ClusterDescription::has_folder(cluster)) return read_signing_key(default_client_key(cluster));
  throw Error(Error::Code::invalid_argument,
              "ClientOptions::key or ClientOptions::key_file must be set, because the cluster has "
              "no folder");
}

}  // namespace

// Runs a ClientCore on a network loop.
class Client::Impl {
 public:
  Impl(const Cluster& cluster, std::shared_ptr<const Application> application,
       const ClientOptions& options, const SigningKey& key)
      : members_(membership_of(cluster)),
        application_(std::move(application)),
        certificates_(make_certificates(ClusterDescription::of(cluster))),
        allowance_(options.outstanding_requests_max, options.outstanding_bytes_max),
        core_({members_, greeting_of(members_), required(application_, members_), ed25519(),
               *certificates_, key, ByteReader(random_bytes(sizeof(Instance))).array<Instance>()}) {
    const net::Identity identity(key);
    for (const ReplicaDescription& replica : ClusterDescription::of(cluster).replicas) {
      dial(identity, replica, options);
    }
    loop_.every(ClientCore::kTickInterval, [this] {
      work();
      allowance_.set_stalls(core_.stalls());
    });
    loop_.start("fnf-client");
  }

  void stop() {
    constexpr Duration kReleaseTimeMax = std::chrono::seconds(1);
    const std::future<void> released = released_.get_future();
    loop_.post([this] { close(); });
    released.wait_for(kReleaseTimeMax);
    loop_.stop();
  }

  [[nodiscard]] bool in_callback() const { return loop_.in_loop_thread(); }

  void submit(Call&& call) {
    if (!call.done) call.done = [](const Result& /*result*/) {};
    const bool inside = in_callback();
    bool wake = false;
    const auto home = [&](std::uint32_t version) { return core_.home_of(call, version); };
    if (!allowance_.acquire(call.request.size(), inside ? Instant() : call.deadline, home)) {
      wake = refused_.post(std::move(call.done));
    } else if (inside) {
      core_.submit(std::move(call));
      schedule_work();
    } else {
      wake = calls_.post(std::move(call));
    }
    if (wake) loop_.post([this] { schedule_work(); });
  }

  void withdraw(std::uint64_t caller) {
    if (withdrawals_.post(caller)) loop_.post([this] { schedule_work(); });
  }

  [[nodiscard]] bool cut_off() const { return cut_off_; }

 private:
  void dial(const net::Identity& identity, const ReplicaDescription& replica,
            const ClientOptions& options) {
    const ReplicaId id{static_cast<std::uint32_t>(dialers_.size())};
    net::Dialer::Handlers handlers;
    handlers.up = [this, id] {
      core_.on_connected(id);
      schedule_work();
    };
    handlers.down = [this, id, at = replica.client_address.text()](const std::string& reason) {
      core_.on_disconnected(id, at + ": " + reason);
    };
    handlers.frames = [this, id](const std::vector<net::Frame>& frames) {
      for (const net::Frame& frame : frames) core_.on_frame(now(), id, frame.bytes);
      schedule_work();
    };
    net::Limits limits;
    limits.frame_bytes_max = frame_limits(members_).to_client_bytes;
    limits.unsent_bytes_max = std::max(options.outstanding_bytes_max, kUnsentBytesMin);
    dialers_.emplace_back(loop_, identity,
                          net::Dialer::Options{replica.client_address, replica.key, limits},
                          std::move(handlers));
  }

  // Schedules work() after the tasks that the loop already has, so that one run covers all their
  // input.
  void schedule_work() {
    if (std::exchange(work_scheduled_, true)) return;
    loop_.post([this] {
      work_scheduled_ = false;
      work();
    });
  }

  void work() {
    // Take the withdrawals before the calls. Then every call that was submitted before a withdrawal
    // is present to be withdrawn.
    const std::vector<std::uint64_t> withdrawals = withdrawals_.take();
    for (Call& call : calls_.take()) core_.submit(std::move(call));
    for (const std::uint64_t caller : withdrawals) core_.withdraw(caller);
    cut_off_ = core_.cut_off();
    finish_refused();
    finish(core_.take_completions());
    ClientEffects effects = core_.take_effects(now());
    for (auto& [to, bytes] : effects.frames) dialers_[raw(to)].send(std::move(bytes));
    finish(std::move(effects.completions));
    if (releasing_ && !core_.releasing()) {
      releasing_ = false;
      released_.set_value();
    }
  }

  // Ends all open calls. Their callbacks may submit more requests, so this repeats until none is
  // left.
  void close() {
    for (Call& call : calls_.take()) core_.submit(std::move(call));
    for (bool more = true; more;) {
      more = finish_refused();
      core_.close();
      Completions completions = core_.take_completions();
      more = more || !completions.empty();
      finish(std::move(completions));
    }
    core_.release();
    releasing_ = true;
    work();
  }

  bool finish_refused() {
    const std::vector<Callback> refused = refused_.take();
    for (const Callback& done : refused) {
      done({Outcome::not_executed, {}, "too many requests are unanswered; this one was not sent"});
    }
    return !refused.empty();
  }

  void finish(Completions completions) {
    if (completions.empty()) return;
    std::size_t bytes = 0;
    for (const Completion& completion : completions) bytes += completion.request_bytes;
    // Waiting threads are woken afterwards, so that a callback that submits finds its own room.
    allowance_.release(completions.size(), bytes);
    for (Completion& completion : completions) completion.done(std::move(completion.result));
    allowance_.wake_waiters();
  }

  static constexpr std::size_t kUnsentBytesMin = 32 * kMiB;

  const Membership members_;
  const std::shared_ptr<const Application> application_;
  const std::unique_ptr<CertificateScheme> certificates_;
  Allowance allowance_;
  Mailbox<Call> calls_;
  Mailbox<Callback> refused_;
  std::promise<void> released_;
  Mailbox<std::uint64_t> withdrawals_;
  std::atomic<bool> cut_off_ = false;

  // Only the loop's thread uses these.
  ClientCore core_;
  bool work_scheduled_ = false;
  bool releasing_ = false;
  net::Loop loop_;
  std::deque<net::Dialer> dialers_;
};

Client::Client(const Cluster& cluster, std::shared_ptr<const Application> application,
               const ClientOptions& options)
    : impl_(with_code(Error::Code::io, [&] {
        return std::make_unique<Impl>(cluster, std::move(application), options,
                                      client_key_from(cluster, options));
      })) {}

Client::~Client() { impl_->stop(); }

void Client::submit(std::string request, Callback done, const CallOptions& options) {
  impl_->submit({std::move(request), std::move(done), deadline_after(options.timeout),
                 options.stream, options.receipt});
}

void Withdrawal::submit(Client& client, std::uint64_t caller, std::string request,
                        Client::Callback done, const CallOptions& options, ReadOrder read_order) {
  client.impl_->submit({std::move(request), std::move(done), deadline_after(options.timeout),
                        options.stream, options.receipt, caller, read_order});
}

void Withdrawal::withdraw(Client& client, std::uint64_t caller) { client.impl_->withdraw(caller); }

bool Withdrawal::cut_off(const Client& client) { return client.impl_->cut_off(); }

Result Client::call(std::string request, const CallOptions& options) {
  if (impl_->in_callback()) {
    throw Error(Error::Code::invalid_argument,
                "Client::call() would never return inside a callback");
  }
  const auto promise = std::make_shared<std::promise<Result>>();
  std::future<Result> result = promise->get_future();
  submit(
      std::move(request), [promise](Result done) { promise->set_value(std::move(done)); }, options);
  return result.get();
}

}  // namespace fnf
