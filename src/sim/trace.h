#pragma once

#include <iosfwd>
#include <ostream>
#include <string_view>

#include "sim/describe.h"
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

  void note(std::string_view text) const {
    if (out_ == nullptr) return;
    const double seconds = std::chrono::duration<double>(timeline_.elapsed()).count();
    *out_ << std::to_string(seconds) << ' ' << text << '\n';
  }

  [[nodiscard]] std::uint64_t digest() const { return fingerprint_.value(); }

  void on_event(ReplicaId replica, const Event& event) override {
    stamp(Endpoint::of(replica)).add(raw(event.kind)).add(view(event.digest));
    fingerprint_.add(raw(event.slot.epoch)).add(raw(event.slot.leader)).add(raw(event.slot.index));
    if (out_ != nullptr) note(describe(replica) + ": " + describe(event));
  }

  void on_delivered(Endpoint from, Endpoint to, ByteView frame) override {
    stamp(from);
    stamp(to).add(frame);
    if (out_ != nullptr) {
      note(describe(to) + " <- " + describe(from) + ": " + describe_frame(from, to, frame));
    }
  }

  void on_halted(ReplicaId replica, std::string_view cause, bool /*injected*/) override {
    note(describe(replica) + ": halted: " + std::string(cause));
  }

  void on_started(ReplicaId replica, bool forgotten, Epoch executed) override {
    note(describe(replica) + ": started with the state of epoch " + std::to_string(raw(executed)) +
         (forgotten ? ", and without its votes" : ""));
  }

  void on_answered(const Submission& submission, const Result& result) override {
    if (out_ == nullptr) return;
    note(describe(Endpoint::of_client(submission.client)) + ": request " +
         std::to_string(submission.request) + " in bucket " + std::to_string(submission.bucket) +
         ": " + (result.ok() ? "executed" : printable(result.error)));
  }

  void on_fault(std::string_view name, ReplicaId victim) override {
    note(describe(victim) + ": fault: " + std::string(name));
  }

 private:
  Fingerprint& stamp(Endpoint at) {
    return fingerprint_.add(timeline_.elapsed().count()).add(at.client ? ~at.index : at.index);
  }

  const Timeline& timeline_;
  std::ostream* out_ = nullptr;
  Fingerprint fingerprint_;
};

}  // namespace fnf::sim
