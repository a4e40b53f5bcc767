#include "gateway/agenda.h"

#include <algorithm>
#include <map>

#include "apps/kv/commands.h"
#include "apps/kv/reply.h"
#include "base/bytes.h"

namespace fnf::gateway {
namespace {

constexpr std::size_t kBytesMax = 2 * kMiB;
constexpr std::size_t kRoundReplyBytes = 256 * kKiB;
constexpr std::size_t kLengthBytesMax = 5;

bool is_answered(const Part& part) { return !part.reply.empty(); }

}  // namespace

void Agenda::add(Step step) {
  bytes_ += step.footprint();
  for (const Part& part : step.parts) {
    unanswered_ += is_answered(part) ? 0 : 1;
    reply_bytes_ += part.reply.size();
  }
  steps_.push_back(std::move(step));
  for (Part& part : steps_.back().parts) answer_if_refused(part);
}

bool Agenda::full() const { return steps_.size() >= kPartsMax || bytes_ >= kBytesMax; }

std::optional<std::string> Agenda::take_reply() {
  if (steps_.empty() || !std::ranges::all_of(steps_.front().parts, is_answered))
    return std::nullopt;
  Step step = std::move(steps_.front());
  steps_.pop_front();
  bytes_ -= step.footprint();
  for (const Part& part : step.parts) reply_bytes_ -= part.reply.size();
  return step.conclude();
}

Instant Agenda::gather() {
  struct Room {
    std::size_t group = 0;
    std::size_t bytes = kFramingBytes - kLengthBytesMax;
  };
  std::map<std::uint32_t, Room> rooms;
  groups_.clear();
  // If many replies are waiting behind an unanswered part, the round has only one part, so that no
  // more pile up.
  std::size_t left = reply_bytes_ >= kBytesMax ? 1 : window_;
  Instant arrival;
  for (Step& step : steps_) {
    for (Part& part : step.parts) {
      if (is_answered(part) || (rooms.size() == spread_ && !rooms.contains(part.partition)))
        continue;
      const auto [entry, fresh] = rooms.try_emplace(part.partition, Room{groups_.size()});
      Room& room = entry->second;
      room.bytes += kLengthBytesMax + part.request.size();
      if (!fresh && room.bytes > site_.cluster.request_bytes_max()) return arrival;
      if (fresh) groups_.emplace_back();
      groups_[room.group].push_back(&part);
      arrival = step.arrival;
      if (--left == 0) return arrival;
    }
  }
  return arrival;
}

KeyUses Agenda::plan_round(Instant now) {
  const Instant arrival = gather();
  // Commands that were waiting behind a round that timed out do not get a fresh timeout.
  deadline_ = (outage_began_ ? std::max(*outage_began_, arrival) : now) + site_.timeout;
  planned_ = true;
  planned_at_ = now;
  KeyUses uses;
  for (const Group& group : groups_) {
    for (const Part* part : group) uses.insert(uses.end(), part->uses.begin(), part->uses.end());
  }
  return uses;
}

std::vector<std::string> Agenda::begin_round() {
  std::vector<std::string> requests;
  const std::string reply_bytes = std::to_string(kRoundReplyBytes / groups_.size());
  for (const Group& group : groups_) {
    std::string& request = requests.emplace_back(kv::make_request(
        kv::Opcode::pipeline, {std::to_string(group.front()->partition), reply_bytes}));
    for (Part* part : group) {
      kv::append_item(request, part->request);
      part->flight = group.size() == 1 ? Part::Flight::sent_alone : Part::Flight::sent_in_pipeline;
    }
  }
  planned_ = false;
  awaited_ = groups_.size();
  window_ = std::min(2 * window_, kPartsMax);
  spread_ = site_.partitions();
  return requests;
}

void Agenda::expire_round(Instant now) {
  planned_ = false;
  if (!outage_began_) outage_began_ = planned_at_;
  for (Step& step : steps_) {
    if (step.arrival + site_.timeout > now) return;
    for (Part& part : step.parts) {
      if (!is_answered(part))
        answer(part, kv::reply::error("ERR not executed: it timed out behind earlier commands"));
    }
  }
}

Agenda::PendingWrites Agenda::pending_writes() const {
  PendingWrites writes;
  for (const Step& step : steps_) {
    for (const Part& part : step.parts) {
      if (part.flight == Part::Flight::sent_alone) continue;
      KeyUses& list = part.flight == Part::Flight::unsent ? writes.unsent : writes.may_return;
      std::ranges::copy_if(part.uses, std::back_inserter(list), &KeyUse::writes);
    }
  }
  return writes;
}

void Agenda::refuse_writes() {
  if (std::exchange(refuses_writes_, true)) return;
  planned_ = false;
  for (Step& step : steps_) {
    for (Part& part : step.parts) answer_if_refused(part);
  }
}

void Agenda::answer_if_refused(Part& part) {
  if (refuses_writes_ && part.flight == Part::Flight::unsent &&
      std::ranges::any_of(part.uses, &KeyUse::writes)) {
    answer(part, kv::reply::error("ERR not executed: its connection was closed while it waited"));
  }
}

void Agenda::answer(Part& part, std::string reply) {
  bytes_ -= part.footprint();
  reply_bytes_ += reply.size();
  --unanswered_;
  part = {.reply = std::move(reply)};
  bytes_ += part.footprint();
}

void Agenda::answer_all(const Group& group, const std::string& error) {
  for (Part* part : group) answer(*part, kv::reply::error("ERR " + error));
}

void Agenda::on_replies(const Group& group, std::string_view replies) {
  const bool listed = !replies.empty() && kv::reply::type_of(replies) == kv::Reply::Type::array;
  const auto items = listed ? kv::reply::items_of(replies) : std::vector<std::string_view>();
  if (items.empty() || items.size() > group.size() || std::ranges::count(items, "") > 0)
    return answer_all(group, "outcome unknown: the replicas' reply makes no sense");
  for (std::size_t at = 0; at < items.size(); ++at) answer(*group[at], std::string(items[at]));
  spread_ = std::clamp<std::size_t>(kRoundReplyBytes / (items.back().size() + 1), 1, spread_);
  if (items.size() < group.size()) window_ = std::min(window_, 2 * items.size() * groups_.size());
}

void Agenda::on_result(std::size_t index, const Result& result) {
  const Group& group = groups_.at(index);
  --awaited_;
  take_result(group, result);
  for (Part* part : group) {
    part->flight = Part::Flight::unsent;
    answer_if_refused(*part);
  }
}

void Agenda::take_result(const Group& group, const Result& result) {
  if (result.outcome == Outcome::executed || result.outcome == Outcome::failed) {
    outage_began_.reset();
  } else if (!outage_began_) {
    outage_began_ = planned_at_;
  }
  switch (result.outcome) {
    case Outcome::executed:
      return on_replies(group, result.reply);
    case Outcome::failed:
      // The whole request was rolled back. Retrying in smaller rounds finds the part that failed.
      if (group.size() == 1) return answer_all(group, result.error + "; nothing was changed");
      window_ = std::min(window_, group.size() / 2);
      return;
    case Outcome::not_executed:
      return answer_all(group, "not executed: " + result.error);
    case Outcome::unknown:
      return answer_all(group, "outcome unknown: " + result.error);
  }
}

}  // namespace fnf::gateway
