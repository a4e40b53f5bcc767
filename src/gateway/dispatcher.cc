#include "gateway/dispatcher.h"

#include <algorithm>

#include "apps/kv/commands.h"

namespace fnf::gateway {
namespace {

// The replicas may execute only a prefix of a pipeline, whose rest is then sent again. To be sure
// of executing after a pipeline, a round must therefore wait for its answer. But then only one
// pipeline at a time could write a popular key. So a round is sent behind a pipeline without
// waiting, if the pipeline's connection is open and it arrived only a "moment" earlier: two typical
// round trips, within these bounds. No client is expected to give up so soon without closing its
// connection.
constexpr Duration kMomentMin = std::chrono::milliseconds(250);
constexpr Duration kMomentMax = std::chrono::seconds(2);

// How long all writes share one stream after a round has depended on several other requests.
constexpr Duration kSharingPeriod = std::chrono::seconds(1);

}  // namespace

Dispatcher::Dispatcher(const Site& site, std::function<void(Request)> send)
    : site_(site), send_(std::move(send)) {
  if (!site.cluster.partitioned()) in_flight_.emplace(site.cluster.buckets());
}

void Dispatcher::update(Id id, Conversation& conversation, Instant now) {
  Member& member = members_.try_emplace(id, Member{id, &conversation}).first->second;
  const Arrival arrival = conversation.last_arrival();
  if (!conversation.agenda().round_planned()) forget_round(member);
  if (conversation.round_due()) {
    const Duration moment = std::clamp(2 * usual_round_trip_, kMomentMin, kMomentMax);
    member.round = {arrival, conversation.agenda().plan_round(now), arrival.time - moment};
    line_.emplace(Place(arrival.order, Role::round), &member);
    ++waiting_rounds_;
  }
  member.writes.reset();
  const auto place = conversation.holds_up_others()
                         ? std::optional(Place(arrival.order, Role::writes))
                         : std::nullopt;
  if (place == member.place_of_writes) return;
  if (member.place_of_writes) line_.erase(*member.place_of_writes);
  if (place) line_.emplace(*place, &member);
  member.place_of_writes = place;
}

void Dispatcher::remove(Id id) {
  auto removed = members_.extract(id);
  if (!removed) return;
  Member& member = removed.mapped();
  forget_round(member);
  if (member.place_of_writes) line_.erase(*member.place_of_writes);
}

void Dispatcher::forget_round(Member& member) {
  if (!member.round) return;
  line_.erase({member.round->arrival.order, Role::round});
  member.round.reset();
  --waiting_rounds_;
}

bool Dispatcher::has_room() const {
  return sent_.size() < kRequestsOutMax && bytes_out_ < kBytesOutMax;
}

// This cannot deadlock. A round waits only for connections ahead of it in line, whose own rounds
// are further ahead still, so the first round in line waits only for the cluster.
void Dispatcher::dispatch(Instant now) {
  claimed_.clear();
  // The connections passed so far whose pipelines are in flight, but too recent to claim their
  // keys.
  std::deque<const Member*> followed;
  auto next = line_.begin();
  for (std::size_t left = waiting_rounds_; left > 0 && has_room() && !claimed_.has_every_key();) {
    const Role role = next->first.second;
    Member& member = *(next++)->second;
    if (role == Role::writes) {
      claim_keys(member, followed);
      continue;
    }
    const Instant old = member.round->abandoned_before;
    while (!followed.empty() && followed.front()->conversation->last_arrival().time <= old) {
      claimed_.add_writes(followed.front()->writes->may_return);
      followed.pop_front();
    }
    try_round(member, now);
    --left;
  }
}

void Dispatcher::claim_keys(Member& member, std::deque<const Member*>& followed) {
  Conversation& conversation = *member.conversation;
  if (!member.writes) member.writes = conversation.pending_writes();
  claimed_.add_writes(member.writes->unsent);
  if (conversation.hung_up()) {
    claimed_.add_writes(member.writes->may_return);
  } else if (!member.writes->may_return.empty()) {
    followed.push_back(&member);
  } else if (member.writes->unsent.empty()) {
    line_.erase(*std::exchange(member.place_of_writes, std::nullopt));
  }
}

void Dispatcher::try_round(Member& member, Instant now) {
  Agenda& agenda = member.conversation->agenda();
  const KeyUses& uses = member.round->uses;
  if (agenda.deadline() <= now || claimed_.overlaps(uses)) return;
  const std::optional<std::uint32_t> stream = choose_stream(member, now);
  // The round must wait. It claims its keys, or later writes to them could starve it.
  if (!stream) return claimed_.add_writes(uses);
  const auto timeout = std::chrono::ceil<std::chrono::milliseconds>(agenda.deadline() - now);
  const bool free = in_flight_ && std::ranges::none_of(uses, &KeyUse::writes) &&
                    in_flight_->are_settled(member.round->predecessors);
  std::size_t index = 0;
  for (std::string& request : agenda.begin_round()) {
    const Sent sent{member.id, index++, request.size(), *stream, now, free};
    send(sent, std::move(request), timeout, uses);
  }
  member.writes.reset();
  forget_round(member);
}

// Returns the stream on which the round executes after the writes that it depends on, or nothing if
// it must wait because they are on several streams. Its reads need not follow writes that were sent
// while it waited here. Its writes must, so that all unsettled writes to a key stay on one stream.
std::optional<std::uint32_t> Dispatcher::choose_stream(Member& member, Instant now) {
  const auto own = static_cast<std::uint32_t>(member.id % site_.cluster.buckets());
  if (!in_flight_) return own;
  WaitingRound& round = *member.round;
  in_flight_->find_predecessors(round.uses, !round.predecessors.empty(), round.predecessors);
  if (std::ranges::none_of(round.uses, &KeyUse::writes))
    return in_flight_->stream_after(round.predecessors, own);
  // Pipelines with overlapping keys would keep waiting for each other on separate streams, so for a
  // while they share one.
  if (in_flight_->follows_several(round.uses)) {
    if (now >= shared_until_) shared_stream_ = own;
    shared_until_ = now + kSharingPeriod;
  }
  const bool sharing = now < shared_until_;
  const auto stream = in_flight_->stream_after(round.predecessors, sharing ? shared_stream_ : own);
  if (sharing && stream) shared_stream_ = *stream;
  return stream;
}

void Dispatcher::send(const Sent& sent, std::string bytes, std::chrono::milliseconds timeout,
                      const KeyUses& uses) {
  sent_.emplace_hint(sent_.end(), ++last_number_, sent);
  bytes_out_ += sent.bytes;
  if (in_flight_ && !sent.free) in_flight_->on_sent(sent.stream, last_number_, uses);
  send_({last_number_,
         sent.connection,
         std::move(bytes),
         {timeout, sent.stream},
         sent.free ? ReadOrder::free : ReadOrder::after_writes});
}

std::optional<Dispatcher::Id> Dispatcher::on_result(std::uint64_t number, const Result& result,
                                                    Instant now) {
  const Sent sent = sent_.extract(number).mapped();
  bytes_out_ -= sent.bytes;
  if (result.ok() && !sent.free)
    usual_round_trip_ += (std::min(now - sent.time, kMomentMax) - usual_round_trip_) / 64;
  if (in_flight_ && !sent.free) in_flight_->on_result(sent.stream, number, result.outcome);
  const auto found = members_.find(sent.connection);
  if (found == members_.end()) return std::nullopt;
  found->second.conversation->on_result(sent.index, result);
  return sent.connection;
}

std::vector<Dispatcher::Id> Dispatcher::tick(Instant now) {
  if (in_flight_) {
    // An empty pipeline changes nothing, and its answer settles everything that was sent before it
    // on the stream.
    for (const std::uint32_t stream : in_flight_->streams_in_doubt()) {
      send({.stream = stream, .time = now}, kv::make_request(kv::Opcode::pipeline, {"0", "0"}),
           site_.timeout, {});
    }
  }
  std::vector<Id> expired;
  for (const auto& [place, member] : line_) {
    Agenda& agenda = member->conversation->agenda();
    if (place.second != Role::round || !agenda.round_planned() || agenda.deadline() > now) continue;
    agenda.expire_round(now);
    expired.push_back(member->id);
  }
  return expired;
}

Duration Dispatcher::longest_wait_in_line(Instant now) const {
  for (const auto& [place, member] : line_) {
    if (place.second == Role::round) return now - member->round->arrival.time;
  }
  return {};
}

Duration Dispatcher::longest_wait_for_result(Instant now) const {
  return sent_.empty() ? Duration() : now - sent_.begin()->second.time;
}

}  // namespace fnf::gateway
