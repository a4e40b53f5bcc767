#pragma once

#include "base/workers.h"
#include "engine/brief_jobs.h"
#include "engine/stage_queue.h"
#include "protocol/verify/verifier.h"

namespace fnf {

// Checks the hashes and client signatures of bundles and batches. Peers and client keys are served
// round robin, so that a flood delays only its sender.
class VerificationStage {
 public:
  VerificationStage(Host& host, Workers& workers, Verifier& verifier, StageQueue<Input>& core)
      : jobs(host, Stage::verification), workers_(workers), verifier_(verifier), core_(core) {}

  void run();
  // As Engine::run_if_brief().
  bool run_if_brief();

  StageQueue<SentJob> jobs;

 private:
  Workers& workers_;
  Verifier& verifier_;
  StageQueue<Input>& core_;
};

}  // namespace fnf
