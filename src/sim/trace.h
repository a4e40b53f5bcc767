#pragma once

#include <iosfwd>
#include <string_view>

#include "sim/fingerprint.h"
#include "sim/observer.h"
#include "sim/timeline.h"

namespace fnf::sim {

// Hashes every delivered frame and observed event, with its time. The resulting digest shows
// whether two runs were identical. The printed text is not part of it.
class Trace final : public Observer {
 public:
  explicit Trace(const Timeline& timeline) : timeline_(timeline) {}

  // Also prints the run, one line for each thing that happens. Slots read epoch/leader/index.
  void print_to(std::ostream* out) { out_ = out; }
  void note(std::string_view text) const;

  [[nodiscard]] std::uint64_t digest() const { return fingerprint_.value(); }

  void on_event(ReplicaId replica, const Event& event) override;
  void on_delivered(Endpoint from, Endpoint to, ByteView frame) override;
  void on_halted(ReplicaId replica, std::string_view cause, bool injected) override;
  void on_started(ReplicaId replica, bool forgotten, Epoch executed) override;
  void on_answered(const Submission& submission, const Result& result) override;
  void on_fault(std::string_view name, ReplicaId victim) override;

 private:
  Fingerprint& stamp(Endpoint at);

  const Timeline& timeline_;
  std::ostream* out_ = nullptr;
  Fingerprint fingerprint_;
};

}  // namespace fnf::sim
