#include "client/receipt_fetcher.h"

#include "fnf/error.h"
#include "protocol/verify/receipt.h"

namespace fnf {

void ReceiptFetcher::adopt(Completions& completions, std::size_t first) {
  std::size_t kept = first;
  for (std::size_t at = first; at < completions.size(); ++at) {
    Completion& completion = completions[at];
    if (completion.claim && members_.contains(completion.claim->place.slot.leader) &&
        !errands_.contains(completion.claim->place)) {
      const Place place = completion.claim->place;
      next_deadline_ = std::min(next_deadline_, completion.claim->deadline);
      errands_.emplace(place, Errand{std::move(completion)});
    } else if (kept++ != at) {
      completions[kept - 1] = std::move(completion);
    }
  }
  completions.resize(kept);
}

bool ReceiptFetcher::satisfies(ByteView receipt, const ReceiptClaim& claim) {
  try {
    const ProvedRequest proved = check_receipt(receipt, members_.identity, certificates_);
    return proved.head.session == claim.session && proved.head.first == claim.number &&
           proved.slot == claim.place.slot;
  } catch (const Error&) {
    return false;
  }
}

void ReceiptFetcher::on_answer(Instant now, ReplicaId from, ReceiptAnswer answer,
                               Completions& completions) {
  // The pause after every replica has declined. The replicas may first need to sync their journals
  // again.
  constexpr Duration kPause = std::chrono::milliseconds(50);
  const auto found = errands_.find(answer.place);
  if (found == errands_.end() || found->second.asked.erase(from) == 0) return;
  Errand& errand = found->second;
  if (answer.receipt.empty() || !satisfies(answer.receipt, *errand.completion.claim)) {
    errand.next_try =
        std::min(errand.next_try, errand.tries < members_.size() ? now : now + kPause);
    return;
  }
  errand.completion.result.receipt = std::move(answer.receipt);
  completions.push_back(std::move(errand.completion));
  errands_.erase(found);
}

void ReceiptFetcher::expire(Instant now, Completions& completions) {
  if (now < next_deadline_) return;
  next_deadline_ = Instant::max();
  for (auto at = errands_.begin(); at != errands_.end();) {
    if (const Instant deadline = at->second.completion.claim->deadline; deadline > now) {
      next_deadline_ = std::min(next_deadline_, deadline);
      ++at;
    } else {
      completions.push_back(std::move(at->second.completion));
      at = errands_.erase(at);
    }
  }
}

// The client asks the slot's leader first, because the leader is the first to have the certificate.
std::optional<ReplicaId> ReceiptFetcher::choose(ReplicaId leader, Errand& errand) {
  const auto after = [&](ReplicaId one) { return ReplicaId{(raw(one) + 1) % members_.size()}; };
  ReplicaId& first = first_asked_.try_emplace(leader, leader).first->second;
  if (errand.last == first && errand.asked.contains(first)) first = after(first);
  ReplicaId next = errand.tries == 0 ? first : after(errand.last);
  for (std::uint32_t step = 0; step < members_.size(); ++step, next = after(next)) {
    ++errand.tries;
    if (view_.serves_us(errand.last = next)) return next;
  }
  return std::nullopt;
}

std::vector<std::pair<ReplicaId, ReceiptQuery>> ReceiptFetcher::take_queries(
    Instant now, Duration retry_timeout) {
  std::vector<std::pair<ReplicaId, ReceiptQuery>> queries;
  for (auto at = errands_.begin(); at != errands_.end();) {
    const Slot lane = at->first.slot;
    const auto end =
        errands_.upper_bound({{lane.epoch, lane.leader, SlotIndex{UINT64_MAX}}, UINT64_MAX});
    for (std::size_t seen = 0; at != end && seen < kQueriesMax; ++at, ++seen) {
      auto& [place, errand] = *at;
      const auto next = errand.next_try <= now ? choose(lane.leader, errand) : std::nullopt;
      if (!next) continue;
      errand.asked.insert(*next);
      errand.next_try = now + retry_timeout;
      queries.emplace_back(*next, ReceiptQuery{place});
    }
    at = end;
  }
  return queries;
}

}  // namespace fnf
