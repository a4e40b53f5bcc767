#include "protocol/closing/attempts.h"

#include <algorithm>
#include <functional>

#include "base/invariant.h"

namespace fnf {
namespace {

constexpr std::uint64_t kDoublingsMax = 10;

}  // namespace

void Attempts::enter(std::uint64_t attempt) {
  FNF_INVARIANT(attempt > current_);
  current_ = attempt;
  deadline_.reset();
}

bool Attempts::is_news(ReplicaId sender, std::uint64_t attempt) const {
  const auto found = latest_.find(sender);
  return found == latest_.end() || found->second->attempt < attempt;
}

void Attempts::add(const Verified<AttemptChange>& change) {
  if (is_news(change->sender, change->attempt)) latest_.insert_or_assign(change->sender, change);
}

std::uint64_t Attempts::reached_by(std::uint32_t count) const {
  if (latest_.size() < count) return 0;
  std::vector<std::uint64_t> attempts;
  attempts.reserve(latest_.size());
  for (const auto& [sender, change] : latest_) attempts.push_back(change->attempt);
  std::sort(attempts.begin(), attempts.end(), std::greater());
  return attempts[count - 1];
}

std::vector<AttemptChange> Attempts::changes() const {
  std::vector<AttemptChange> changes;
  for (const auto& [sender, change] : latest_) {
    if (change->attempt == current_) changes.push_back(*change);
  }
  return changes;
}

// It doubles only after f failures, so that f faulty candidates in a row cannot run it up.
void Attempts::start_timer() {
  if (deadline_) return;
  const std::uint64_t faults = faults_max(context_.members.size());
  const std::uint64_t doublings = current_ < faults ? 0 : current_ - faults + 1;
  const int factor = 1 << std::min(doublings, kDoublingsMax);
  deadline_ = context_.now + context_.members.progress_timeout() / 2 * factor;
  context_.wake_at(*deadline_);
}

}  // namespace fnf
