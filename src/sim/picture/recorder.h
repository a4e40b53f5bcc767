#pragma once

#include "protocol/messages/configuration.h"
#include "sim/picture/recording.h"
#include "sim/world.h"

namespace fnf::sim::picture {

// Observes a run and fills a Recording. It draws no random numbers and schedules nothing, so
// recording does not change the run.
class Recorder final : public Observer {
 public:
  // The caller owns `recording`, so that it survives a run that throws.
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
  // Returns the epoch's record, which it adds if need be. Returns null if the recording is full.
  EpochRecord* enter(Epoch epoch, ReplicaId primary);

  const Timeline& timeline_;
  Recording& recording_;
  // By leader: the last slot of each recent epoch.
  std::vector<std::map<Epoch, SlotIndex>> committed_;
  std::uint64_t answers_before_window_ = 0;
  std::string aim_;  // The aim of the next fault to be recorded.
};

}  // namespace fnf::sim::picture
