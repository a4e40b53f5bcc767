#pragma once

#include <map>
#include <utility>
#include <vector>

#include "engine/stage_queue.h"
#include "protocol/verify/certifier.h"

namespace fnf {

// Signs at once, and decides when to check what waits. One pairing covers any number of
// certificates, so where cores are scarce it pays to wait for those that are on their way (rule
// V1).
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

  // A certificate is on its way if we have voted beyond the last that came, good or bad.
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
  bool waits(Instant now);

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
