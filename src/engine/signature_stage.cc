#include "engine/signature_stage.h"

#include <algorithm>

#include "engine/brief_jobs.h"

namespace fnf {

void SignatureStage::run() { handle(jobs.take(), workers_); }

bool SignatureStage::run_if_brief() {
  auto taken = jobs.take_if([&](const auto& all) { return are_brief(members_, all); });
  if (!taken) return false;
  handle(std::move(*taken), no_workers());
  return true;
}

void SignatureStage::handle(std::vector<CertifierJob> taken, Workers& workers) {
  const Instant now = host_.now();
  if (uses_pairings()) {
    for (const CertifierJob& job : taken) track(job, now);
  }
  std::vector<Input> results;
  certifier_.sign(taken, workers, results);
  core_.post_all(std::exchange(results, {}));

  if (unchecked_.empty()) waiting_since_ = now;
  std::ranges::move(taken, std::back_inserter(unchecked_));
  if (unchecked_.empty() || put_off_checks(now)) return;
  certifier_.run(std::exchange(unchecked_, {}), workers, results);
  core_.post_all(std::move(results));
}

void SignatureStage::track(const CertifierJob& job, Instant now) {
  const auto reach = [&](Step LaneProgress::*which, const auto& about) {
    Step& step = lanes_[about.header.slot.leader].*which;
    if (!is_epoch_change(about.phase)) step = std::max(step, {about.header.slot, about.phase});
  };
  if (const auto* vote = std::get_if<SignShare>(&job)) {
    reach(&LaneProgress::voted, *vote);
    if (!vote->repeated) lanes_[vote->header.slot.leader].voted_at = now;
  } else if (const auto* own = std::get_if<CombineShares>(&job)) {
    reach(&LaneProgress::certified, *own);
  } else if (const Certificate* certificate = lane_certificate(job)) {
    if (!std::get<CheckMessage>(job).suspect) reach(&LaneProgress::certified, *certificate);
  }
}

bool SignatureStage::expects_more(Instant now) const {
  return std::ranges::any_of(lanes_, [&](const auto& each) {
    const LaneProgress& lane = each.second;
    return lane.voted > lane.certified &&
           now - lane.voted_at < members_.timeouts().certificates_expected;
  });
}

// Returns whether to put off the waiting checks. Only peers' certificates are put off, because
// every other replica is waiting for the certificates that we combine.
bool SignatureStage::put_off_checks(Instant now) {
  constexpr std::chrono::duration<double, std::milli> kWaitPerCrowding(3);
  if (!uses_pairings()) return false;
  const Instant end =
      waiting_since_ + std::min(std::chrono::floor<Duration>(kWaitPerCrowding * host_.crowding()),
                                members_.timeouts().certificates_held);
  if (now >= end || !std::ranges::all_of(unchecked_, lane_certificate) || !expects_more(now))
    return false;
  host_.set_alarm(Stage::signatures, end);
  return true;
}

}  // namespace fnf
