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

  // Connected, but our hello has not been answered.
  [[nodiscard]] bool awaits_hello(ReplicaId replica) const;
  [[nodiscard]] bool serves_us(ReplicaId replica) const;
  // Whether a quorum serves us. Until then nothing could commit, and a request that stays here can
  // be reported as certainly not executed.
  [[nodiscard]] bool ready() const;
  // Whether a quorum is known to be out of reach, and is not just being dialled for the first time.
  [[nodiscard]] bool cut_off() const;
  // Set if f+1 replicas refuse us, so that waiting is of no use.
  [[nodiscard]] std::optional<std::string> refusal() const;
  // For an error message.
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
    EpochNotice notice;  // Its latest, unverified.
    bool lied = false;
  };

  [[nodiscard]] std::uint32_t serving() const;
  bool proves(const EpochCertificate& certificate);

  const Membership& members_;
  CertificateScheme& certificates_;
  std::vector<Replica> replicas_;
  Configuration configuration_;
  bool started_ = false;  // Whether we have been ready before.
  bool news_ = false;
};

}  // namespace fnf
