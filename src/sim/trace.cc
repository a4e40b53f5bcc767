#include "sim/trace.h"

#include <ostream>

#include "sim/describe.h"

namespace fnf::sim {

void Trace::note(std::string_view text) const {
  if (out_ == nullptr) return;
  const double seconds = std::chrono::duration<double>(timeline_.elapsed()).count();
  *out_ << std::to_string(seconds) << ' ' << text << '\n';
}

Fingerprint& Trace::stamp(Endpoint at) {
  return fingerprint_.add(timeline_.elapsed().count()).add(at.client ? ~at.index : at.index);
}

void Trace::on_event(ReplicaId replica, const Event& event) {
  stamp(Endpoint::of(replica)).add(raw(event.kind)).add(view(event.digest));
  fingerprint_.add(raw(event.slot.epoch)).add(raw(event.slot.leader)).add(raw(event.slot.index));
  if (out_ != nullptr) note(describe(replica) + ": " + describe(event));
}

void Trace::on_delivered(Endpoint from, Endpoint to, ByteView frame) {
  stamp(from);
  stamp(to).add(frame);
  if (out_ != nullptr) {
    note(describe(to) + " <- " + describe(from) + ": " + describe_frame(from, to, frame));
  }
}

void Trace::on_halted(ReplicaId replica, std::string_view cause, bool /*injected*/) {
  note(describe(replica) + ": halted: " + std::string(cause));
}

void Trace::on_started(ReplicaId replica, bool forgotten, Epoch executed) {
  note(describe(replica) + ": started with the state of epoch " + std::to_string(raw(executed)) +
       (forgotten ? ", and without its votes" : ""));
}

void Trace::on_answered(const Submission& submission, const Result& result) {
  if (out_ == nullptr) return;
  note(describe(Endpoint::of_client(submission.client)) + ": request " +
       std::to_string(submission.request) + " in bucket " + std::to_string(submission.bucket) +
       ": " + (result.ok() ? "executed" : printable(result.error)));
}

void Trace::on_fault(std::string_view name, ReplicaId victim) {
  note(describe(victim) + ": fault: " + std::string(name));
}

}  // namespace fnf::sim
