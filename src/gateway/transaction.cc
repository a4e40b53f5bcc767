#include "gateway/transaction.h"

#include <algorithm>

#include "apps/kv/reply.h"
#include "base/bytes.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;

constexpr std::size_t kLengthBytes = 4;
constexpr std::size_t kHeadBytes = 1 + kLengthBytes;
constexpr std::size_t kBookkeepingBytes = sizeof(Step) + sizeof(Part);
// The gateway's own replies, which no replica limits.
constexpr std::size_t kLocalReplyBytesMax = 4 * kMiB;

bool is_remote(const Step& step) { return !step.parts.empty() && step.parts.front().reply.empty(); }

std::string conclude_all(std::vector<Step>& steps, const std::string& outcome) {
  if (reply::type_of(outcome) != reply::Type::array) return outcome;
  const std::vector<std::string_view> remote = reply::items_of(outcome);
  std::string replies = reply::make(reply::Type::array);
  std::size_t next = 0;
  std::size_t local_bytes = 0;
  for (Step& step : steps) {
    const bool local = !is_remote(step);
    if (!local) step.parts.front().reply = remote.at(next++);
    const bool fits = !local || local_bytes < kLocalReplyBytesMax;
    const std::string one = fits ? step.conclude() : reply::error("ERR the replies are too large");
    if (local) local_bytes += one.size();
    kv::append_item(replies, one);
  }
  return replies;
}

}  // namespace

void Transaction::watch(std::string_view key, std::string_view mark) {
  if (marks_.contains(key)) return;
  const std::size_t bytes = bytes_ + key.size() + mark.size() + 2 * kLengthBytes;
  require_room(*cluster_, kHeadBytes + bytes);
  bytes_ = bytes;
  keys_.add(key);
  marks_.emplace(key, mark);
}

void Transaction::queue(Step step, kv::Items keys) {
  if (spoiled_) return;
  const std::size_t bytes =
      bytes_ + kLengthBytes + step.finish_bytes +
      (step.parts.empty() ? 0 : step.parts[0].request.size() + step.parts[0].reply.size());
  require_room(*cluster_, kHeadBytes + bytes);
  bytes_ = bytes;
  for (const std::string_view key : keys) keys_.add(key);
  keys_named_ += keys.size();
  steps_.push_back(std::move(step));
}

void Transaction::add_writes(KeyUses& writes) const {
  for (const Step& step : steps_) {
    for (const Part& part : step.parts)
      std::ranges::copy_if(part.uses, std::back_inserter(writes), &KeyUse::writes);
  }
}

std::size_t Transaction::footprint() const {
  return bytes_ + (steps_.size() + marks_.size()) * kBookkeepingBytes +
         keys_named_ * sizeof(KeyUse);
}

Step Transaction::execute() && {
  if (spoiled_) return Step::failing("EXECABORT Transaction discarded because of previous errors.");
  if (keys_.mixed()) return Step::failing(kCrossSlot);
  if (unguarded_) return Step::replying(reply::make(reply::Type::aborted));

  std::string watched;
  KeyUses uses;
  for (const auto& [key, mark] : marks_) {
    uses.push_back(KeyUse::of(key, false));
    kv::append_item(watched, key);
    kv::append_item(watched, mark);
  }
  Part part{keys_.partition(), kv::make_request(kv::Opcode::transaction, {watched}),
            std::move(uses)};
  bool needs_replicas = !marks_.empty();
  for (const Step& step : steps_) {
    if (!is_remote(step)) continue;
    const Part& command = step.parts.front();
    kv::append_item(part.request, command.request);
    part.uses.insert(part.uses.end(), command.uses.begin(), command.uses.end());
    needs_replicas = true;
  }
  if (!needs_replicas) part = {.reply = reply::make(reply::Type::array)};

  Step all{.parts = {std::move(part)}, .finish_bytes = footprint()};
  all.finish = [steps = std::move(steps_)](std::span<Part> parts) mutable {
    return conclude_all(steps, parts.front().reply);
  };
  return all;
}

}  // namespace fnf::gateway
