#include "engine/verification_stage.h"

#include "base/fair_queue.h"

namespace fnf {

void VerificationStage::run() {
  // Jobs differ in size, so it takes several for each worker to keep them all busy.
  const std::size_t round_max = 1 + 4 * (workers_.width() - 1);
  FairQueue<PublicKey, VerifierJob> waiting;
  while (true) {
    for (auto& [sender, job] : jobs.take()) waiting.push(sender, std::move(job));
    if (waiting.empty()) return;
    std::vector<VerifierJob> round;
    while (!waiting.empty() && round.size() < round_max) round.push_back(waiting.pop());
    std::vector<std::vector<Input>> results(round.size());
    workers_.for_each(round.size(),
                      [&](std::size_t i) { verifier_.run(std::move(round[i]), results[i]); });
    for (std::vector<Input>& some : results) core_.post_all(std::move(some));
  }
}

bool VerificationStage::run_if_brief() {
  auto taken = jobs.take_if([](const auto& all) { return are_brief(all); });
  if (!taken) return false;
  std::vector<Input> results;
  for (auto& [sender, job] : *taken) verifier_.run(std::move(job), results);
  core_.post_all(std::move(results));
  return true;
}

}  // namespace fnf
