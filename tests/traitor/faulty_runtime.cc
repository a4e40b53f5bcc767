#include "traitor/faulty_runtime.h"

#include "apps/apps.h"
#include "cluster/certificates.h"
#include "cluster/membership.h"

namespace fnf::test {
namespace {

std::map<ReplicaId, sim::Plot::Secrets> secrets_of(const Cluster& cluster, ReplicaId self) {
  const ReplicaSecrets own = read_replica_secrets(cluster, self);
  std::map<ReplicaId, sim::Plot::Secrets> secrets;
  secrets.emplace(
      self, sim::Plot::Secrets{own.key, make_certificates(ClusterDescription::of(cluster), &own)});
  return secrets;
}

}  // namespace

FaultyRuntime::FaultyRuntime(const Cluster& cluster, ReplicaId self, const sim::Conduct& conduct)
    : Runtime(cluster, self, make_application(cluster.application())),
      plot_(members(), ed25519(), secrets_of(cluster, self),
            read_signing_key(default_client_key(cluster)), sim::Random(raw(self))),
      traitor_(plot_, self, hands_) {
  conduct.teach(traitor_);
}

// The engine takes this for a client's connection. The server does not know it, and drops its
// replies.
void FaultyRuntime::Hands::submit(Epoch epoch, SharedBytes bundle) {
  constexpr ClientId kConnection{UINT64_MAX};
  const auto hand_in = [&](const ClientMessage& message) {
    runtime_.Runtime::on_client_frame(kConnection, encode(message).view(), {});
  };
  if (!std::exchange(connected_, true)) {
    runtime_.engine().on_client_opened(kConnection, runtime_.plot_.client());
    hand_in(Hello{greeting_of(runtime_.members()), {}});
  }
  hand_in(Submit{epoch, false, {std::move(bundle)}});
}

void FaultyRuntime::tick() {
  const std::lock_guard lock(mutex_);
  traitor_.on_tick();
}

std::uint64_t FaultyRuntime::attacks_fired() const {
  const std::lock_guard lock(mutex_);
  return plot_.attacks_fired;
}

void FaultyRuntime::send(ReplicaId to, Traffic traffic, SharedBytes frame) {
  const std::lock_guard lock(mutex_);
  traitor_.on_send(to, traffic, std::move(frame));
}

void FaultyRuntime::observe(const Event& event) {
  Runtime::observe(event);
  const std::lock_guard lock(mutex_);
  // Other events may come from other stages, while the protocol stage changes the configuration.
  if (event.kind == EventKind::epoch_entered) traitor_.configuration = engine().configuration();
  traitor_.on_event(event);
}

void FaultyRuntime::on_peer_frame(ReplicaId from, ByteView frame, Permit permit) {
  if (const std::lock_guard lock(mutex_); !traitor_.on_receive(from, frame)) return;
  Runtime::on_peer_frame(from, frame, std::move(permit));
}

void FaultyRuntime::on_client_frame(ClientId from, ByteView frame, const Permit& permit) {
  if (const std::lock_guard lock(mutex_); !traitor_.on_client_frame(frame)) return;
  Runtime::on_client_frame(from, frame, permit);
}

}  // namespace fnf::test
