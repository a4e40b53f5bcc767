#pragma once

#include "base/cost_queue.h"
#include "base/workers.h"
#include "engine/brief_jobs.h"
#include "engine/stage_queue.h"
#include "protocol/verify/verifier.h"

namespace fnf {

// Checks the hashes and client signatures of bundles and batches. Peers and client keys get equal
// shares of its time, in short steps, so that a flood or a costly batch delays only its sender.
class VerificationStage {
 public:
  VerificationStage(Host& host, Workers& workers, Verifier& verifier, StageQueue<Input>& core)
      : jobs(host, Stage::verification),
        host_(host),
        workers_(workers),
        verifier_(verifier),
        core_(core) {}

  void run() {
    while (true) {
      for (auto& [sender, job] : jobs.take()) add(sender, std::move(job));
      if (waiting_.empty()) return waiting_.reset();
      if (host_.should_yield()) return host_.wake(Stage::verification);
      take_steps();
    }
  }

  // As Engine::run_if_brief().
  bool run_if_brief() {
    if (!waiting_.empty()) return false;
    auto taken = jobs.take_if([](const auto& all) { return are_brief(all); });
    if (!taken) return false;
    std::vector<Input> results;
    for (auto& [sender, job] : *taken) verifier_.run(std::move(job), results);
    core_.post_all(std::move(results));
    return true;
  }

  StageQueue<SentJob> jobs;

 private:
  using Waiting = CostQueue<PublicKey, VerifierJob>;

  // A client's frame can hold many bundles, so it is divided into jobs of one step's size.
  void add(const PublicKey& sender, VerifierJob job) {
    auto* work = std::get_if<CheckBundles>(&job);
    if (work == nullptr) return waiting_.push(sender, std::move(job));
    for (std::span<const SharedBytes> rest = work->bundles; !rest.empty();) {
      const auto part = rest.first(std::min(rest.size(), Verifier::kBundlesPerStep));
      waiting_.push(sender, CheckBundles{{part.begin(), part.end()}, work->origin, work->permit});
      rest = rest.subspan(part.size());
    }
  }

  void take_steps() {
    // Steps differ in size, so it takes several for each worker to keep them all busy.
    const std::size_t group_max = 1 + 4 * (workers_.width() - 1);
    std::vector<Waiting::Taken> group;
    while (!waiting_.empty() && group.size() < group_max)
      group.push_back(waiting_.pop(Verifier::cost_of_step));
    std::vector<std::vector<Input>> results(group.size());
    std::vector<std::uint8_t> finished(group.size());
    workers_.for_each(group.size(), [&](std::size_t i) {
      finished[i] = verifier_.step(group[i].item, results[i]) ? 1 : 0;
    });
    for (std::vector<Input>& some : results) core_.post_all(std::move(some));
    for (std::size_t i = group.size(); i-- > 0;) {
      if (finished[i] == 0) waiting_.put_back(group[i].source, std::move(group[i].item));
    }
  }

  Host& host_;
  Workers& workers_;
  Verifier& verifier_;
  StageQueue<Input>& core_;
  Waiting waiting_;
};

}  // namespace fnf
