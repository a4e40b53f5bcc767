#include "client/reader.h"

#include <algorithm>

#include "base/codec.h"

namespace fnf {
namespace {

// We expect a link of 100 MB/s, and a source that takes this many times as long is slow.
constexpr Duration kPerByte = std::chrono::nanoseconds(10);
constexpr int kSlowSourceFactor = 4;

void deliver_replies(ByteView replies, std::vector<Call>& calls, Completions& completions) {
  ByteReader reader(replies);
  for (Call& call : calls)
    complete(call, {Outcome::executed, Bytes(reader.sized()), {}}, completions);
}

}  // namespace

void Reader::submit(Group group) {
  const Instant deadline = std::ranges::min_element(group.calls, {}, &Call::deadline)->deadline;
  next_deadline_ = std::min(next_deadline_, deadline);
  small_.push_back({std::move(group), deadline});
}

// A small read waits behind the large answers that are on their way. So we ask for only as many as
// keep the link busy.
std::size_t Reader::large_window() const {
  return std::clamp<std::size_t>(round_trip_ / kPerByte, kMiB, 8 * kMiB);
}

void Reader::ask(Instant now, std::map<ReplicaId, std::vector<Read>>& reads) {
  for (; !small_.empty() && small_asked_ < kSmallReadsMax; small_.pop_front())
    ask(now, std::move(small_.front()), reads);
  for (; !large_.empty(); large_.pop_front()) {
    const std::size_t bytes = large_bytes_asked_ + large_.front().large_bytes;
    if (large_bytes_asked_ > 0 && bytes > large_window()) return;
    ask(now, std::move(large_.front()), reads);
  }
}

void Reader::ask(Instant now, Query query, std::map<ReplicaId, std::vector<Read>>& reads) {
  const std::uint32_t size = members_.size();
  for (std::uint32_t tries = 0; tries < size && !view_.serves_us(source_); ++tries)
    source_ = ReplicaId{(raw(source_) + 1) % size};
  Read read{++last_id_, query.group.bucket};
  for (const Call& call : query.group.calls) ByteWriter(read.requests).sized(call.request);
  const bool large = query.large_bytes > 0;
  small_asked_ += large ? 0 : 1;
  large_bytes_asked_ += query.large_bytes;
  query.deadline = std::min(query.deadline, now + members_.timeouts().read_wait);
  next_deadline_ = std::min(next_deadline_, query.deadline);

  Asked asked{std::move(query), now, source_, std::vector<bool>(size)};
  for (std::uint32_t id = 0; id < size; ++id) {
    if (!view_.serves_us(ReplicaId{id})) continue;
    if (large) read.form = ReplicaId{id} == source_ ? Read::Form::large : Read::Form::digest;
    reads[ReplicaId{id}].push_back(read);
    asked.awaited[id] = true;
    ++asked.unanswered;
  }
  asked_.emplace_hint(asked_.end(), read.id, std::move(asked));
}

// Ignores an answer that is not of the kind or the size that the replica was asked for.
void Reader::count(Asked& asked, ReplicaId from, ReadAnswer answer) const {
  using Kind = ReadAnswer::Kind;
  const bool large = asked.query.large_bytes > 0;
  const bool in_full = large && from == asked.source;
  if (answer.kind == Kind::too_large && !large)
    return asked.sizes.push_back(ByteReader(answer.body).varint());
  const Read::Form form = in_full ? Read::Form::large : Read::Form::small;
  if (answer.kind != (large && !in_full ? Kind::digest : Kind::replies) ||
      answer.body.size() > answer_bytes_max(members_.settings, form))
    return;
  if (in_full) {
    asked.large_answer = std::move(answer.body);
    answer.body = view(sha256(asked.large_answer));
  }
  auto& versions = asked.versions;
  auto same = std::ranges::find(versions, answer.body, &std::pair<Bytes, std::uint32_t>::first);
  if (same == versions.end()) same = versions.emplace(same, std::move(answer.body), 0);
  ++same->second;
  if (in_full) asked.source_version = same - versions.begin();
}

// Whether the remaining answers could lead neither to a result nor to a large read.
bool Reader::hopeless(const Asked& asked) const {
  std::uint32_t most = 0;
  for (const auto& [body, votes] : asked.versions) most = std::max(most, votes);
  if (asked.query.large_bytes == 0) {
    most = std::max(most, static_cast<std::uint32_t>(asked.sizes.size()));
  } else if (!asked.awaited[raw(asked.source)]) {
    most = asked.source_version ? asked.versions[*asked.source_version].second : 0;
  }
  return most + asked.unanswered < members_.quorum();
}

void Reader::on_answer(Instant now, ReplicaId from, ReadAnswer answer, Completions& completions) {
  const auto at = asked_.find(answer.id);
  if (at == asked_.end() || !at->second.awaited[raw(from)]) return;
  Asked& asked = at->second;
  asked.awaited[raw(from)] = false;
  --asked.unanswered;
  count(asked, from, std::move(answer));
  const Duration took = now - asked.time;
  if (++asked.answered == members_.quorum()) round_trip_ = std::min(took, round_trip_);

  const bool large = asked.query.large_bytes > 0;
  for (std::size_t i = 0; i < asked.versions.size(); ++i) {
    const auto& [body, votes] = asked.versions[i];
    if (votes < members_.quorum() || (large && asked.source_version != i)) continue;
    if (large &&
        took > kSlowSourceFactor * (round_trip_ + kPerByte * std::ssize(asked.large_answer)))
      pass_over(asked.source);
    deliver_replies(large ? asked.large_answer : body, asked.query.group.calls, completions);
    return ended_.push_back(remove(at).group);
  }
  if (asked.sizes.size() == members_.quorum()) {
    std::ranges::sort(asked.sizes);  // Faulty replicas cannot move the median far.
    const std::size_t bytes =
        std::clamp<std::uint64_t>(asked.sizes[asked.sizes.size() / 2], 1,
                                  answer_bytes_max(members_.settings, Read::Form::large));
    Query& query = large_.emplace_back(remove(at));
    query.large_bytes = bytes;
    query.deadline = std::ranges::min_element(query.group.calls, {}, &Call::deadline)->deadline;
  } else if (hopeless(asked)) {
    give_up(at);
  } else if (asked.answered == members_.quorum() && !large) {
    // The replicas that are still silent may be faulty, so they get only a little longer.
    asked.query.deadline =
        std::min(asked.query.deadline, now + took + members_.timeouts().read_grace);
    next_deadline_ = std::min(next_deadline_, asked.query.deadline);
  }
}

Reader::Query Reader::remove(AskedAt at) {
  Query query = std::move(asked_.extract(at).mapped().query);
  small_asked_ -= query.large_bytes > 0 ? 0 : 1;
  large_bytes_asked_ -= query.large_bytes;
  return query;
}

// The source may be to blame for a large read that is slow or fails, so we ask another next time.
void Reader::pass_over(ReplicaId source) {
  if (source == source_) source_ = ReplicaId{(raw(source_) + 1) % members_.size()};
}

void Reader::give_up(AskedAt at) {
  if (at->second.query.large_bytes > 0) pass_over(at->second.source);
  ended_.push_back(remove(at).group);
}

template <class Predicate>
void Reader::give_up_if(Predicate unwanted) {
  for (auto at = asked_.begin(); at != asked_.end();) {
    const auto current = at++;
    if (unwanted(current->second.query)) give_up(current);
  }
  for (std::deque<Query>* queue : {&small_, &large_}) {
    for (Query& query : *queue) {
      if (unwanted(query)) ended_.push_back(std::exchange(query.group, {}));
    }
    std::erase_if(*queue, [](const Query& query) { return query.group.calls.empty(); });
  }
}

void Reader::expire(Instant now) {
  if (now < next_deadline_) return;
  next_deadline_ = Instant::max();
  give_up_if([&](const Query& query) {
    if (query.deadline > now) next_deadline_ = std::min(next_deadline_, query.deadline);
    return query.deadline <= now;
  });
}

void Reader::withdraw(std::uint64_t caller) {
  give_up_if([&](const Query& query) { return query.group.calls.front().caller == caller; });
}

}  // namespace fnf
