#pragma once

#include <set>

#include <vector>

#include "sim/report.h"
#include "sim/testbed.h"

namespace fnf::sim {

// Gathers the figures for the Report. It counts events and faults over the whole run, and measures
// throughput and latency over a window.
class Meter final : public Observer {
 public:
  Meter(const Timeline& timeline, Testbed& testbed) : timeline_(timeline), testbed_(testbed) {}

  void open_window() { opening_ = read(); }
  void close_window() { closing_ = read(); }
  // The highest epoch that a correct replica has entered.
  [[nodiscard]] Epoch epoch() const { return epoch_; }
  void fill(Report& report) const;

  void on_event(ReplicaId replica, const Event& event) override;
  void on_authenticators(std::uint64_t received) override { authenticators_ += received; }
  void on_submitted(const Submission& submission) override;
  void on_answered(const Submission& submission, const Result& result) override;
  void on_fault(std::string_view name, ReplicaId victim) override;

 private:
  struct Reading {
    Instant time;
    Epoch epoch{};
    std::uint64_t requests = 0;
    std::vector<Duration> busy_times;  // Of every correct replica's core and link.
  };

  [[nodiscard]] Reading read() const;
  void fill_counts(Report& report) const;
  void fill_rates(Report& report) const;

  const Timeline& timeline_;
  Testbed& testbed_;
  Epoch epoch_ = kFirstEpoch;
  std::vector<Instant> submitted_;   // By RequestId.
  std::vector<Duration> latencies_;  // In the order of the answers.
  std::set<std::pair<Epoch, ReplicaId>> correct_benched_;
  std::uint64_t authenticators_ = 0;
  std::array<std::uint64_t, raw(kLastEventKind) + 1> events_{};
  Counts faults_;
  Reading opening_;
  Reading closing_;
};

}  // namespace fnf::sim
