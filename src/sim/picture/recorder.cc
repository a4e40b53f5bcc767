#include "sim/picture/recorder.h"

#include <algorithm>
#include <utility>

#include "protocol/schedule/schedule.h"
#include "sim/aims.h"

namespace fnf::sim::picture {
namespace {

// A lane's last slots may commit after the next epoch has begun, but not this much later.
constexpr std::size_t kRecentEpochs = 64;

bool is_aim(std::string_view name) { return std::ranges::count(all_aims(), name, &Aim::name) > 0; }

}  // namespace

Recorder::Recorder(const World& world, Recording& recording)
    : timeline_(world.timeline), recording_(recording), committed_(world.scenario.replicas) {
  recording_ = {.scenario = world.scenario};
  recording_.lanes.resize(world.scenario.replicas);
  configure(first_configuration(world.members()));
}

Recorder::~Recorder() {
  recording_.length = now();
  recording_.answers.reach(now());
  for (Series& lane : recording_.lanes) lane.reach(now());
}

void Recorder::open_window() {
  recording_.window_start = recording_.window_end = now();
  answers_before_window_ = recording_.answers.total();
}

void Recorder::close_window() {
  recording_.window_end = now();
  recording_.window_answers = recording_.answers.total() - answers_before_window_;
}

void Recorder::on_event(ReplicaId /*replica*/, const Event& event) {
  if (event.kind == EventKind::committed) on_committed(event.slot);
  if (event.kind == EventKind::epoch_entered) enter(event.slot.epoch, event.slot.leader);
  if (event.kind == EventKind::epoch_left) on_left(event.slot.epoch);
  if (event.kind == EventKind::round_failed) on_round_failed(event.slot);
}

void Recorder::on_durable(ReplicaId /*replica*/, const Message& record) {
  if (const auto* closing = std::get_if<Closing>(&record)) {
    configure(closing->certificate.configuration);
  }
}

void Recorder::on_answered(const Submission& /*submission*/, const Result& result) {
  if (result.outcome == Outcome::executed || result.outcome == Outcome::failed) {
    recording_.answers.add(now());
  }
}

void Recorder::on_fault(std::string_view name, ReplicaId victim) {
  if (is_aim(name)) {
    aim_ = name;
  } else if (has_room(recording_.faults.size())) {
    recording_.faults.push_back({now(), victim, std::string(name), std::exchange(aim_, {})});
  }
}

bool Recorder::has_room(std::size_t records) {
  if (records < Recording::kRecordsMax) return true;
  if (!recording_.full_since) recording_.full_since = now();
  return false;
}

// Every replica commits every slot, and again after a restart. Only the first time counts.
void Recorder::on_committed(const Slot& slot) {
  std::map<Epoch, SlotIndex>& recent = committed_[raw(slot.leader)];
  if (recent.size() == kRecentEpochs && slot.epoch < recent.begin()->first) return;
  SlotIndex& highest = recent[slot.epoch];
  if (slot.index <= highest) return;
  recording_.lanes[raw(slot.leader)].add(now(), raw(slot.index) - raw(highest));
  highest = slot.index;
  if (recent.size() > kRecentEpochs) recent.erase(recent.begin());
}

void Recorder::on_left(Epoch epoch) {
  const auto found = recording_.epochs.find(epoch);
  if (found != recording_.epochs.end() && !found->second.left) found->second.left = now();
}

void Recorder::on_round_failed(const Slot& round) {
  const std::pair key(round.epoch, raw(round.index));
  if (recording_.failed_rounds.contains(key) || !has_room(recording_.failed_rounds.size())) {
    return;
  }
  recording_.failed_rounds[key] = {now(), round.leader};
}

void Recorder::configure(const Configuration& configuration) {
  EpochRecord* epoch = enter(configuration.epoch, configuration.primary);
  if (epoch == nullptr || !epoch->shares.empty()) return;
  for (std::uint32_t id = 0; id < configuration.standings.size(); ++id) {
    const ReplicaId leader{id};
    epoch->shares.push_back(
        {configuration.buckets_of(leader), configuration.standing(leader).benched});
  }
}

EpochRecord* Recorder::enter(Epoch epoch, ReplicaId primary) {
  if (!recording_.epochs.contains(epoch) && !has_room(recording_.epochs.size())) return nullptr;
  return &recording_.epochs.try_emplace(epoch, EpochRecord{primary, now()}).first->second;
}

}  // namespace fnf::sim::picture
