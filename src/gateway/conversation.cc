#include "gateway/conversation.h"

#include "apps/kv/reply.h"

namespace fnf::gateway {
namespace {

constexpr std::size_t kOutputBytesMax = kMiB;
constexpr std::size_t kStrangerBytesMax = 16 * kKiB;

}  // namespace

bool Conversation::held_back() const { return output_.size() >= kOutputBytesMax; }

void Conversation::on_result(std::size_t index, const Result& result) {
  agenda_.on_result(index, result);
  const bool outage = result.outcome == Outcome::not_executed || result.outcome == Outcome::unknown;
  if (outage && hung_up_) agenda_.refuse_writes();
}

bool Conversation::has_unparsed_input() const {
  return !ended_ && (!input_.empty() || (hung_up_ && !input_complete_));
}

bool Conversation::holds_up_others() const {
  if (!trusted() || agenda_.refuses_writes() || (agenda_.empty() && !has_unparsed_input()))
    return false;
  // An open connection does not hold up others if it is not reading its replies, or has a long
  // backlog that was read ahead meanwhile. It could otherwise keep them waiting indefinitely.
  return hung_up_ || (!held_back() && input_.size() < 2 * ChunkQueue::kChunkBytes);
}

Agenda::PendingWrites Conversation::pending_writes() {
  if (!has_unparsed_input()) return agenda_.pending_writes();
  if ((hung_up_ && !input_complete_) || input_.size() > kLookaheadBytesMax)
    return {.unsent = {{KeyUse::kEveryKey, true}}};
  Agenda::PendingWrites writes = agenda_.pending_writes();
  // The open transaction's EXEC may be in the unparsed input.
  interpreter_.transaction().add_writes(writes.unsent);
  if (!lookahead_) lookahead_ = std::make_unique<Lookahead>();
  lookahead_->add_writes(reader_, input_, site_.cluster.request_bytes_max(), writes.unsent);
  return writes;
}

bool Conversation::takes_commands() const {
  return !held_back() && !agenda_.full() && (agenda_.empty() || !interpreter_.needs_results());
}

void Conversation::advance(Instant now) {
  for (write_replies(); takes_commands(); write_replies()) {
    if (const std::optional<Words> words = interpreter_.take_prepared()) {
      take_up(*words, now);
    } else if (!input_.empty()) {
      read_command(now);
    } else {
      break;
    }
  }
  if (input_.empty()) lookahead_.reset();
}

void Conversation::write_replies() {
  std::string bytes;
  while (!held_back()) {
    const std::optional<std::string> reply = agenda_.take_reply();
    if (!reply) return;
    if (reply->empty()) continue;
    ++site_.commands;
    bytes.clear();
    write_reply(bytes, *reply, interpreter_.profile().dialect);
    output_.push(bytes);
  }
}

void Conversation::read_command(Instant now) {
  const Profile& profile = interpreter_.profile();
  const std::size_t bytes_max =
      profile.authenticated ? profile.site.cluster.request_bytes_max() : kStrangerBytesMax;
  try {
    std::string_view rest = input_.front();
    const std::optional<Words> words = reader_.read(rest, bytes_max);
    input_.pop(input_.front().size() - rest.size());
    if (!words) return;
    take_up(*words, now);
    ended_ = interpreter_.done();
  } catch (const ProtocolError& error) {
    agenda_.add(Step::failing(std::string("ERR Protocol error: ") + error.what()));
    ended_ = true;
  }
  if (ended_) input_ = {};
}

void Conversation::take_up(const Words& words, Instant now) {
  Step step = interpreter_.interpret(words);
  step.arrival = now;
  agenda_.add(std::move(step));
}

std::size_t Conversation::footprint() const {
  return input_.size() + reader_.footprint() + interpreter_.footprint() + agenda_.footprint() +
         output_.size() + (lookahead_ ? lookahead_->footprint() : 0);
}

}  // namespace fnf::gateway
