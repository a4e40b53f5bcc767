#include "engine/verification_stage.h"

#include "base/fair_queue.h"

namespace fnf {

void VerificationStage::run() {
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

bool VerificationStage::run_if_brief() {
  auto taken = jobs.take_if([](const auto& all) { return are_brief(all); });
  if (!taken) return false;
  std::vector<Input> results;
  for (auto& [sender, job] : *taken) verifier_.run(std::move(job), results);
  core_.post_all(std::move(results));
  return true;
}

}  // namespace fnf
