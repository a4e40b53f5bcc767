#include "chaos/workload.h"

#include "apps/kv.h"

namespace fnf::chaos {
namespace {

constexpr std::uint32_t kKeyOperationsMax = 300;
constexpr std::uint32_t kKeyOpenMax = 3;
// So far apart that increments never turn one value into another.
constexpr std::uint64_t kValueStep = 1'000'000;
constexpr std::array kCommands{"get", "get", "get", "incr", "incr", "incr", "set", "set", "del"};

std::string request_of(const Operation& operation) {
  if (operation.command == "set") return kv::set(operation.key, operation.value);
  if (operation.command == "del") return kv::del(operation.key);
  if (operation.command == "incr") return kv::incr(operation.key);
  return kv::get(operation.key);
}

}  // namespace

Workload::Workload() {
  for (LiveKey& key : live_) key = new_key();
}

Operation Workload::draw(sim::Random& random) {
  const std::lock_guard lock(mutex_);
  // Only a read of an old key can show that a recovery lost it.
  if (random.percent(10)) return {.command = "get", .key = random.pick(keys_)};
  LiveKey& key = live_[random.below(live_.size())];
  if (key.operations >= kKeyOperationsMax || key.open >= kKeyOpenMax) key = new_key();
  ++key.operations;
  Operation operation{.command = random.pick(kCommands), .key = key.name};
  if (operation.command == "set") operation.value = std::to_string(++values_ * kValueStep);
  return operation;
}

bool Workload::perform(Client& client, Operation operation, std::chrono::milliseconds timeout) {
  operation.called = std::chrono::steady_clock::now() - start_;
  const Result result = client.call(request_of(operation), {.timeout = timeout});
  if (result.ok()) operation.returned = std::chrono::steady_clock::now() - start_;
  operation.reply = result.reply;
  record(std::move(operation), result.outcome);
  return result.ok();
}

std::vector<std::string> Workload::keys() const {
  const std::lock_guard lock(mutex_);
  return keys_;
}

History Workload::history() const {
  const std::lock_guard lock(mutex_);
  return history_;
}

Workload::LiveKey Workload::new_key() {
  return {keys_.emplace_back("key" + std::to_string(keys_.size()))};
}

void Workload::record(Operation operation, Outcome outcome) {
  const std::lock_guard lock(mutex_);
  ++outcomes_[static_cast<std::size_t>(outcome)];
  if (outcome == Outcome::not_executed || outcome == Outcome::failed) return;
  for (LiveKey& key : live_) {
    if (key.name == operation.key && !operation.returned && operation.command != "get") ++key.open;
  }
  history_.push_back(std::move(operation));
}

}  // namespace fnf::chaos
