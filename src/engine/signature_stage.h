#pragma once

#include <map>
#include <utility>
#include <vector>

#include "engine/stage_queue.h"
#include "protocol/verify/certifier.h"

namespace fnf {

// Signs our votes at once, and decides when to check the waiting certificates. One BLS pairing
// checks any number of certificates. So when cores are scarce, the stage briefly put_off_checks for
// the certificates that it expects soon (rule V1).
class SignatureStage {
 public:
  SignatureStage(const Membership& members, Host& host, Workers& workers, Certifier& certifier,
                 StageQueue<Input>& core)
      : jobs(host, Stage::signatures),
        members_(members),
        host_(host),
        workers_(workers),
        certifier_(certifier),
        core_(core) {}

  void run();
  // As Engine::run_if_brief().
  bool run_if_brief();

  StageQueue<CertifierJob> jobs;

 private:
  using Step = std::pair<Slot, Phase>;

  // We expect a certificate in a lane if our latest vote there is for a later step than the latest
  // certificate that arrived, valid or not.
  struct LaneProgress {
    Step voted;
    Step certified;
    Instant voted_at;
  };

  void handle(std::vector<CertifierJob> taken, Workers& workers);
  [[nodiscard]] bool uses_pairings() const {
    return members_.settings.certificates == Certificates::bls;
  }
  void track(const CertifierJob& job, Instant now);
  [[nodiscard]] bool expects_more(Instant now) const;
  bool put_off_checks(Instant now);

  const Membership& members_;
  Host& host_;
  Workers& workers_;
  Certifier& certifier_;
  StageQueue<Input>& core_;
  std::vector<CertifierJob> unchecked_;
  Instant waiting_since_;
  std::map<ReplicaId, LaneProgress> lanes_;
};

}  // namespace fnf
