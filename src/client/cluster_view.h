#pragma once

#include <optional>
#include <string>
#include <vector>

#include "crypto/certificate_scheme.h"
#include "protocol/messages/client_messages.h"
#include "protocol/messages/configuration.h"

namespace fnf {

// What a client knows of the replicas: which of them serve it, and who leads each bucket.
class ClusterView {
 public:
  ClusterView(const Membership& members, CertificateScheme& certificates);

  void on_connected(ReplicaId replica);
  void on_disconnected(ReplicaId replica, std::string reason);
  void on_notice(ReplicaId replica, EpochNotice notice);
  void on_refusal(ReplicaId replica, const Refusal& refusal);

  // Whether the replica is connected, but has not answered the client's hello yet.
  [[nodiscard]] bool awaits_hello(ReplicaId replica) const {
    return replicas_[raw(replica)].link == Link::connected;
  }
  [[nodiscard]] bool serves_us(ReplicaId replica) const {
    return replicas_[raw(replica)].link == Link::serving;
  }
  // Whether a quorum serves the client. Until then nothing could commit, so the client sends
  // nothing, and can report a request that times out as certainly not executed.
  [[nodiscard]] bool ready() const { return serving() >= members_.quorum(); }
  // Whether so many connections have failed that no quorum is reachable. A first attempt that is
  // still in progress does not count as a failure.
  [[nodiscard]] bool cut_off() const;
  // The reason, if f+1 replicas refuse the client for the same one. Waiting is then of no use.
  [[nodiscard]] std::optional<std::string> refusal() const;
  // Says how many replicas are reachable, for an error message.
  [[nodiscard]] std::string describe() const;

  // Moves to a later epoch if the notices allow it (rule C6), and returns whether it did.
  bool follow_epoch();
  [[nodiscard]] const Configuration& configuration() const { return configuration_; }

 private:
  enum class Link : std::uint8_t { untried, down, connected, serving };
  struct Replica {
    Link link = Link::untried;
    bool refused = false;
    std::string trouble = "no connection yet";
    EpochNotice notice;  // The replica's latest notice, which is not verified yet.
    bool lied = false;
  };

  [[nodiscard]] std::uint32_t serving() const;
  bool proves(const EpochCertificate& certificate);

  const Membership& members_;
  CertificateScheme& certificates_;
  std::vector<Replica> replicas_;
  Configuration configuration_;
  bool started_ = false;  // Whether the client has been ready before.
  bool news_ = false;
};

}  // namespace fnf
