#pragma once

#include "base/fair_queue.h"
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

  void run() {
    // Jobs differ in size, so it takes several for each worker to keep them all busy.
    const std::size_t group_max = 1 + 4 * (workers_.width() - 1);
    FairQueue<PublicKey, VerifierJob> waiting;
    while (true) {
      for (auto& [sender, job] : jobs.take()) waiting.push(sender, std::move(job));
      if (waiting.empty()) return;
      std::vector<VerifierJob> group;
      while (!waiting.empty() && group.size() < group_max) group.push_back(waiting.pop());
      std::vector<std::vector<Input>> results(group.size());
      workers_.for_each(group.size(),
                        [&](std::size_t i) { verifier_.run(std::move(group[i]), results[i]); });
      for (std::vector<Input>& some : results) core_.post_all(std::move(some));
    }
  }

  // As Engine::run_if_brief().
  bool run_if_brief() {
    auto taken = jobs.take_if([](const auto& all) { return are_brief(all); });
    if (!taken) return false;
    std::vector<Input> results;
    for (auto& [sender, job] : *taken) verifier_.run(std::move(job), results);
    core_.post_all(std::move(results));
    return true;
  }

  StageQueue<SentJob> jobs;

 private:
  Workers& workers_;
  Verifier& verifier_;
  StageQueue<Input>& core_;
};

}  // namespace fnf
