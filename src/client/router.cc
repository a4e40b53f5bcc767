#include "client/router.h"

#include <algorithm>

#include "protocol/messages/routing.h"

namespace fnf {
namespace {

// The instance is random, so clients differ in the buckets and the replicas that they start with.
std::uint32_t offset_of(const SessionId& session) {
  return ByteReader(view(session.instance)).u32();
}

}  // namespace

Router::Router(const Membership& members, const Application& application, const ClusterView& view,
               const SessionId& session, Completions& completions)
    : reader(members, view, ReplicaId{offset_of(session) % members.size()}),
      lanes(members),
      members_(members),
      application_(application),
      view_(view),
      session_(session),
      completions_(completions),
      queues_(members.buckets()) {}

void Router::submit(Call&& call) {
  call.order = submitted_++;
  call.writes = !is_read_only(application_, call.request);
  call.needs_slot = call.writes || call.receipt;
  route(std::move(call));
}

// If the client's application is older than the cluster's, the client routes by the newest version
// that it knows (rule N6).
std::optional<BucketId> Router::home_of(const Call& call, std::uint32_t app_version) const {
  const BucketId session_bucket{static_cast<std::uint32_t>(
      (std::uint64_t{offset_of(session_)} + call.stream) % members_.buckets())};
  return bucket_of(members_, application_, call.request, session_.client, session_bucket,
                   std::min(app_version, application_.newest_app_version()));
}

Stalls Router::stalls() const {
  Stalls stalls{{}, view_.configuration().versions.app};
  for (const auto& [bucket, stream] : streams) {
    if (!stream.stalled()) continue;
    stalls.requests += stream.open_calls();
    stalls.bytes += stream.open_bytes();
  }
  for (std::uint32_t home = 0; stalls.requests > 0 && home < queues_.size(); ++home) {
    const Queue& queue = queues_[home];
    if (queue.has_open(queue.last_call) && queue.stream->stalled())
      stalls.homes.emplace(BucketId{home});
  }
  return stalls;
}

void Router::route(Call&& call) {
  const auto refuse = [&](std::string error) {
    complete(call, {Outcome::not_executed, {}, std::move(error)}, completions_);
  };
  if (call.request.size() > members_.settings.request_bytes_max) {
    return refuse("the request has " + std::to_string(call.request.size()) +
                  " bytes, and the cluster's request_bytes_max is " +
                  std::to_string(members_.settings.request_bytes_max));
  }
  const std::optional<BucketId> home = home_of(call, view_.configuration().versions.app);
  if (!home) return refuse("the application names no partition for the request");
  // A strict read is always held, so that it can share a Read with the ones that follow it.
  const bool may_go = ready_ && queues_[raw(*home)].held.empty() &&
                      (call.needs_slot || call.read_order != ReadOrder::strict);
  if (ready_ && call.read_order == ReadOrder::free && try_to_read(*home, call)) return;
  if (may_go && (try_to_read(*home, call) || try_to_order(*home, call))) return;
  hold(*home, std::move(call));
}

void Router::hold(BucketId home, Call call, bool first) {
  next_deadline_ = std::min(next_deadline_, call.deadline);
  std::deque<Call>& held = queues_[raw(home)].held;
  if (held.empty()) holding_.insert(home);
  held.insert(first ? held.begin() : held.end(), std::move(call));
}

bool Router::try_to_read(BucketId home, Call& call) {
  if (call.needs_slot || !reads_ || call.read_order == ReadOrder::strict) return false;
  const Queue& queue = queues_[raw(home)];
  if (call.read_order == ReadOrder::after_writes && queue.has_open(queue.last_write)) return false;
  Reader::Group group{home};
  group.calls.push_back(std::move(call));
  reader.submit(std::move(group));
  return true;
}

bool Router::try_to_order(BucketId home, Call& call) {
  Queue& queue = queues_[raw(home)];
  if (queue.reading) return false;
  if (primary_bucket_) {
    lanes.on_load(now_, ++open_calls_, open_bytes_ += call.request.size());
    if (lanes.spreads(now_)) primary_bucket_.reset();
  }
  const BucketId bucket = primary_bucket_.value_or(home);
  if (queue.stream == nullptr || queue.stream->bucket() != bucket) {
    if (queue.has_open(queue.last_call)) return false;
    SessionId session = session_;
    session.bucket = bucket;
    queue.stream = &streams.try_emplace(bucket, members_, session).first->second;
    queue.last_write = 0;
  }
  const bool writes = call.writes;
  queue.last_call = queue.stream->submit(std::move(call));
  if (writes) queue.last_write = queue.last_call;
  return true;
}

// Sends a queue's strict reads as one Read, if nothing of the queue is under way. If a write is
// waiting too, they had better share its slot than hold it up.
bool Router::read_together(BucketId home) {
  constexpr std::size_t kGroupBytesMax = 64 * kKiB;
  Queue& queue = queues_[raw(home)];
  const auto is_strict_read = [](const Call& call) {
    return !call.needs_slot && call.read_order == ReadOrder::strict;
  };
  if (!reads_ || queue.reading || queue.has_open(queue.last_call) ||
      !std::ranges::all_of(queue.held, is_strict_read))
    return false;
  Reader::Group group{home};
  for (std::size_t bytes = 0;
       !queue.held.empty() && group.calls.size() < kRequestsPerReadMax && bytes < kGroupBytesMax;
       queue.held.pop_front()) {
    bytes += queue.held.front().request.size();
    group.calls.push_back(std::move(queue.held.front()));
  }
  reader.submit(std::move(group));
  return queue.reading = true;
}

void Router::release(BucketId home) {
  std::deque<Call>& held = queues_[raw(home)].held;
  if (held.empty() || read_together(home)) return;
  while (!held.empty() && (try_to_read(home, held.front()) || try_to_order(home, held.front())))
    held.pop_front();
}

// The calls of a strict read that has failed come before all that were held behind it.
void Router::take_back_reads() {
  for (Reader::Group& group : reader.take_ended()) {
    const bool strict = group.calls.front().read_order == ReadOrder::strict;
    if (strict) queues_[raw(group.bucket)].reading = false;
    for (auto call = group.calls.rbegin(); call != group.calls.rend() && call->done; ++call) {
      call->needs_slot = true;
      hold(group.bucket, std::move(*call), strict);
    }
  }
}

void Router::advance(Instant now, bool ready) {
  now_ = now;
  ready_ = ready;
  take_back_reads();
  if (!ready) return;
  const Configuration& configuration = view_.configuration();
  reads_ = configuration.versions.has_unordered_reads();
  primary_bucket_.reset();
  if (members_.uses_cuts() && !members_.quotas_bind(configuration.versions)) {
    open_calls_ = open_bytes_ = 0;
    for (const auto& [bucket, stream] : streams) {
      open_calls_ += stream.open_calls();
      open_bytes_ += stream.open_bytes();
    }
    lanes.on_load(now, open_calls_, open_bytes_);
    const auto led = std::ranges::find(configuration.owners, configuration.primary);
    if (led != configuration.owners.end() && !lanes.spreads(now))
      primary_bucket_ = BucketId{static_cast<std::uint32_t>(led - configuration.owners.begin())};
  }
  std::erase_if(holding_, [&](BucketId home) {
    release(home);
    return queues_[raw(home)].held.empty();
  });
}

void Router::route_again() {
  if (members_.settings.order == Order::total) return;
  reader.expire(Instant::max());
  take_back_reads();
  std::vector<Call> unsent;
  for (auto& [bucket, stream] : streams) stream.take_unsent(unsent);
  for (Queue& queue : queues_)
    std::ranges::move(std::exchange(queue.held, {}), std::back_inserter(unsent));
  std::ranges::sort(unsent, {}, &Call::order);
  for (Call& call : unsent) {
    if (call.done) route(std::move(call));
  }
}

template <class Predicate>
void Router::end_held_if(Predicate unwanted, const std::string& error) {
  for (const BucketId home : holding_) {
    std::deque<Call>& held = queues_[raw(home)].held;
    for (Call& call : held) {
      if (unwanted(call)) complete(call, {Outcome::not_executed, {}, error}, completions_);
    }
    std::erase_if(held, [](const Call& call) { return !call.done; });
  }
}

void Router::expire(Instant now, const std::function<std::string()>& cause) {
  reader.expire(now);
  take_back_reads();
  for (auto& [bucket, stream] : streams) {
    if (stream.next_deadline() <= now) stream.expire(now, cause(), completions_);
  }
  if (now < next_deadline_) return;
  next_deadline_ = Instant::max();
  end_held_if(
      [&](const Call& call) {
        if (call.deadline > now) next_deadline_ = std::min(next_deadline_, call.deadline);
        return call.deadline <= now;
      },
      cause() + kDidNotExecute);
}

void Router::withdraw(std::uint64_t caller) {
  reader.withdraw(caller);
  take_back_reads();
  for (auto& [bucket, stream] : streams) stream.withdraw(caller, completions_);
  end_held_if([&](const Call& call) { return call.caller == caller; }, kCallerHasGone);
}

}  // namespace fnf
