#pragma once

#include "protocol/messages/configuration.h"
#include "sim/picture/recording.h"
#include "sim/world.h"

namespace fnf::sim::picture {

// Fills a Recording. It draws no randomness and schedules nothing, so the run is the same without.
class Recorder final : public Observer {
 public:
  // `recording` is the caller's, so that it outlasts a run that throws.
  Recorder(const World& world, Recording& recording);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  // Ends the recording.
  ~Recorder() override;

  void open_window();
  void close_window();

  void on_event(ReplicaId replica, const Event& event) override;
  void on_durable(ReplicaId replica, const Message& record) override;
  void on_answered(const Submission& submission, const Result& result) override;
  void on_fault(std::string_view name, ReplicaId victim) override;

 private:
  [[nodiscard]] Duration now() const { return timeline_.elapsed(); }
  [[nodiscard]] bool has_room(std::size_t records);
  void on_committed(const Slot& slot);
  void on_left(Epoch epoch);
  void on_round_failed(const Slot& round);
  void configure(const Configuration& configuration);
  // Null if there is no room for it.
  EpochRecord* enter(Epoch epoch, ReplicaId primary);

  const Timeline& timeline_;
  Recording& recording_;
  std::vector<std::map<Epoch, SlotIndex>> committed_;  // The highest in each recent lane.
  std::uint64_t answers_before_window_ = 0;
  std::string aim_;  // Of the fault that comes next.
};

}  // namespace fnf::sim::picture
