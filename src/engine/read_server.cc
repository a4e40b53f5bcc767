#include "engine/read_server.h"

#include "base/costs.h"
#include "protocol/messages/wire.h"

namespace fnf {

void ReadServer::add(AnswerReads job) {
  const ClientId connection{job.sought.connection};
  std::size_t& bytes = bytes_[job.sought.client];
  for (std::size_t i = 0; i < job.awaited.size(); ++i) {
    Pending pending{std::move(job.sought.reads[i]), job.sought.client, connection, ticks_};
    const std::optional<Slot>& awaited = job.awaited[i];
    if (!awaited || bytes >= kBytesPerKeyMax) {
      answers_[connection].push_back({pending.read.id});
      continue;
    }
    bytes += pending.bytes();
    if (executor_.has_executed(*awaited)) {
      due_.push(job.sought.client, std::move(pending));
    } else {
      waiting_.emplace(*awaited, std::move(pending));
    }
  }
}

void ReadServer::on_tick() {
  ++ticks_;
  const auto declined = [&](const Pending& pending) {
    if (ticks_ - pending.tick <= in_ticks(&Timeouts::read_wait)) return false;
    finish(pending, {pending.read.id});
    return true;
  };
  std::erase_if(waiting_, [&](const auto& entry) { return declined(entry.second); });
  due_.erase_if(declined);
}

// Slots sort by epoch and then by lane, so we can skip the rest of a lane at its first miss.
void ReadServer::release_executed() {
  for (auto at = waiting_.begin(); at != waiting_.end();) {
    if (executor_.has_executed(at->first)) {
      const PublicKey client = at->second.client;
      due_.push(client, std::move(at->second));
      at = waiting_.erase(at);
    } else {
      at = waiting_.upper_bound({at->first.epoch, at->first.leader, SlotIndex{UINT64_MAX}});
    }
  }
}

void ReadServer::serve_after(std::uint64_t requests) {
  release_executed();
  overrun_ -= cost::kReadSlice + cost::kExecutedRequest * static_cast<std::int64_t>(requests);
  while (!due_.empty() && overrun_ < Duration()) {
    const Pending pending = due_.pop();
    AnsweredRead answered = executor_.read(pending.client, pending.read);
    overrun_ += answered.cost + cost::kReadRecord;
    finish(pending, std::move(answered.answer));
  }
  overrun_ = std::max(overrun_, Duration());
  if (!answers_.empty()) send_answers();
}

bool ReadServer::serve() {
  overrun_ = {};
  serve_after(0);
  return !due_.empty();
}

void ReadServer::finish(const Pending& pending, ReadAnswer answer) {
  bytes_[pending.client] -= pending.bytes();
  answers_[pending.connection].push_back(std::move(answer));
}

void ReadServer::send_answers() {
  board_.measure([&](Measures& measures) {
    for (const auto& [connection, answers] : answers_) {
      for (const ReadAnswer& answer : answers)
        ++(answer.kind == ReadAnswer::Kind::declined ? measures.reads_declined : measures.reads);
    }
  });
  for (auto& [connection, answers] : std::exchange(answers_, {})) {
    in_frames(std::move(answers), &ReadAnswer::body, [&, to = connection](auto some) {
      host_.send(to, encode(ServerMessage(ReadAnswers{std::move(some)})));
    });
  }
}

}  // namespace fnf
