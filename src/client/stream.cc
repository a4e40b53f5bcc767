#include "client/stream.h"

#include <algorithm>
#include <bit>

#include "protocol/messages/results.h"

namespace fnf {
namespace {

// Under load the waiting calls do not fit the processor's cache, so loops fetch them a little
// early.
constexpr std::size_t kPrefetchedCalls = 12;

void prefetch(const Call& call) {
  __builtin_prefetch(&call.request);
  __builtin_prefetch(&call.deadline);
}

}  // namespace

std::uint64_t Stream::submit(Call&& call) {
  next_deadline_ = std::min(next_deadline_, call.deadline);
  unsent_bytes_ += call.request.size();
  call.ticket = ++tickets_;
  calls_.push_back(std::move(call));
  return tickets_;
}

std::size_t Stream::open_bytes() const {
  std::size_t bytes = unsent_bytes_;
  for (const Sent& sent : sent_) bytes += sent.bundle.size();
  return bytes;
}

void Stream::take_unsent(std::vector<Call>& calls) {
  const auto unsent = calls_.begin() + static_cast<std::ptrdiff_t>(numbered_);
  std::move(unsent, calls_.end(), std::back_inserter(calls));
  calls_.erase(unsent, calls_.end());
  unsent_bytes_ = 0;
}

// Only a bundle can acknowledge replies, so this queues the smallest possible one, which holds a
// withdrawn request.
void Stream::release() {
  releasing_ = calls_.empty() && unacknowledged_bytes_ > kSmallRepliesBytes;
  if (releasing_) calls_.emplace_back();
}

std::uint64_t Stream::bundled_end() const { return sent_.empty() ? answered_ : sent_.back().end; }

std::size_t Stream::bundle_bytes_max() const {
  return std::min(kBundleBytesMax, members_.settings.batch_bytes_max);
}

std::size_t Stream::sendable() const {
  return draining_ ? numbered_ : std::min(calls_.size(), members_.settings.client_window);
}

bool Stream::bundle_due() const {
  const Settings& settings = members_.settings;
  const std::size_t bundled = bundled_end() - answered_;
  const std::size_t ready = sendable() - bundled;
  if (ready == 0) return false;
  // If many requests are ready, send them now, because the leader may be delaying its batch for
  // them. Each bundle costs every replica some work, so a larger cluster needs more requests to
  // count as many.
  const std::size_t replicas = members_.size();
  const bool many = ready >= std::max(bundled / 8, replicas * replicas / 2);
  return many || bundled < numbered_ || sent_.size() < kPartialBundlesMax ||
         calls_[bundled].receipt || ready >= settings.batch_requests_max ||
         unsent_bytes_ >= bundle_bytes_max();
}

// Halfway through its life a session takes no more calls (rule C7). The next session starts only
// when all of the old one's are answered, which keeps the requests in order.
void Stream::renew_session(Epoch epoch) {
  const std::uint64_t lifetime = members_.settings.session_epochs;
  draining_ = !releasing_ && epoch + lifetime / 2 > session_.expiry;
  if (!draining_ || numbered_ > 0) return;
  draining_ = false;
  session_.expiry = epoch + lifetime;
  answered_ = unacknowledged_bytes_ = 0;
  tally_ = ReplyTally(members_);
}

void Stream::on_epoch(Epoch epoch, Completions& completions) {
  if (std::exchange(withdrawn_, false)) sent_.clear();
  if (epoch <= session_.expiry) return;
  for (; numbered_ > 0; --numbered_) {
    if (Call& call = calls_.front(); call.done) {
      complete(call, {Outcome::unknown, {}, "its session expired; the request may have executed"},
               completions);
    }
    calls_.pop_front();
  }
  sent_.clear();
  timeouts_ = 0;
}

void Stream::make_bodies(Instant now, Epoch epoch, std::vector<Bytes>& bodies) {
  renew_session(epoch);
  while (bundle_due()) {
    if (numbered_ == 0) waiting_since_ = now;
    bodies.push_back(make_body(now));
  }
}

Bytes Stream::make_body(Instant now) {
  const Settings& settings = members_.settings;
  BundleHead head{session_, answered_, bundled_end(), 0};
  const std::size_t end = sendable();
  Bytes requests;
  requests.reserve(std::min(unsent_bytes_ + 2 * calls_.size(), bundle_bytes_max()));
  for (std::size_t at = head.first - answered_;
       at < end && head.count < settings.batch_requests_max; ++at, ++head.count) {
    const Call& call = calls_[at];
    if (at + kPrefetchedCalls < end) prefetch(calls_[at + kPrefetchedCalls]);
    const std::size_t bytes = requests.size() + call.request.size() + kRequestOverheadBytesMax;
    // A receipt reveals its whole bundle, so a request that wants one gets a bundle of its own.
    if (head.count > 0 && (bytes > bundle_bytes_max() || call.receipt || calls_[at - 1].receipt))
      break;
    pack_request(requests, call.done ? std::optional<ByteView>(call.request) : std::nullopt);
    if (at == numbered_) {
      ++numbered_;
      unsent_bytes_ -= call.request.size();
    }
  }
  sent_.push_back({head.first, head.end(), {}, now});
  ++unsigned_;
  unacknowledged_bytes_ = 0;
  return bundle_body(head, requests);
}

void Stream::on_signed(SharedBytes bundle) {
  sent_[sent_.size() - unsigned_--].bundle = std::move(bundle);
}

std::optional<Stream::Waits> Stream::on_run(Instant now, ReplicaId from, Run run,
                                            Completions& completions) {
  const bool awaited = run.first >= answered_ && run.first < answered_ + numbered_;
  if (run.expiry != session_.expiry || !awaited) return std::nullopt;
  tally_.add(from, run.first, std::move(run.results));
  const std::uint64_t before = answered_;
  const Instant sent = sent_.empty() ? now : sent_.front().time;
  const std::size_t first_completion = completions.size();
  while (const std::optional<Bytes> results = tally_.take(answered_))
    deliver(*results, completions);
  if (answered_ == before) return std::nullopt;
  timeouts_ = 0;
  std::size_t bytes = 0;
  for (const Completion& each : std::span(completions).subspan(first_completion))
    bytes += each.request_bytes;
  return Waits{now - std::exchange(waiting_since_, now), now - sent,
               weight_of(bytes, answered_ - before)};
}

void Stream::deliver(ByteView results, Completions& completions) {
  ByteReader reader(results);
  const ResultsHead head = read_results_head(reader);
  unacknowledged_bytes_ += results.size();
  completions.reserve(
      std::bit_ceil(completions.size() + std::min<std::size_t>(head.count, numbered_)));
  for (std::uint32_t i = 0; i < head.count && numbered_ > 0; ++i) {
    if (calls_.size() > kPrefetchedCalls) prefetch(calls_[kPrefetchedCalls]);
    const auto [kind, reply] = next_result(reader);
    if (Call& call = calls_.front(); call.done) {
      complete(call,
               kind == ResultKind::executed ? Result{Outcome::executed, Bytes(reply), {}}
                                            : Result{Outcome::failed, {}, Bytes(reply)},
               completions);
      if (call.receipt) {
        completions.back().claim = std::make_unique<ReceiptClaim>(
            ReceiptClaim{head.place, session_, answered_, call.deadline});
      }
    }
    calls_.pop_front();
    --numbered_;
    ++answered_;
  }
  while (!sent_.empty() && sent_.front().end <= answered_) sent_.pop_front();
  // The remaining bundles acknowledge too few replies, so the replicas will skip them (rule X4).
  // Make new ones.
  if (head.held_back) sent_.clear();
}

unsigned Stream::check_timeout(Instant now, Duration retry_timeout) {
  if (numbered_ == 0 || now - std::max(waiting_since_, timed_out_) < retry_timeout) return 0;
  timed_out_ = now;
  // Replicas look stored replies up by a bundle's first number.
  const bool misaligned = !sent_.empty() && sent_.front().first != answered_;
  if (std::exchange(withdrawn_, false) || misaligned) sent_.clear();
  return ++timeouts_;
}

void Stream::withdraw(std::uint64_t caller, Completions& completions) {
  const auto unsent = calls_.begin() + static_cast<std::ptrdiff_t>(numbered_);
  for (auto call = unsent; call != calls_.end(); ++call) {
    if (call->caller != caller) continue;
    unsent_bytes_ -= call->request.size();
    complete(*call, {Outcome::not_executed, {}, kCallerHasGone}, completions);
  }
  calls_.erase(std::remove_if(unsent, calls_.end(), [](const Call& call) { return !call.done; }),
               calls_.end());
}

void Stream::expire(Instant now, const std::string& cause, Completions& completions) {
  next_deadline_ = Instant::max();
  for (std::size_t at = 0; at < calls_.size(); ++at) {
    Call& call = calls_[at];
    if (!call.done) continue;
    if (call.deadline > now) {
      next_deadline_ = std::min(next_deadline_, call.deadline);
    } else if (at < numbered_) {
      // The request's number must still be used up, so any retry sends it as withdrawn (rule C5).
      complete(call, {Outcome::unknown, {}, cause + "; the request may have executed"},
               completions);
      withdrawn_ = true;
    } else {
      unsent_bytes_ -= call.request.size();
      complete(call, {Outcome::not_executed, {}, cause + kDidNotExecute}, completions);
    }
  }
  const auto unsent = calls_.begin() + static_cast<std::ptrdiff_t>(numbered_);
  calls_.erase(std::remove_if(unsent, calls_.end(), [](const Call& call) { return !call.done; }),
               calls_.end());
}

}  // namespace fnf
