// All that checkers, traces and faults get to see of a run.
#pragma once

#include <cstdint>
#include <vector>

#include "fnf/client.h"
#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf::sim {

// A machine on the network.
struct Endpoint {
  bool client = false;
  std::uint32_t index = 0;

  static Endpoint of(ReplicaId replica) { return {false, raw(replica)}; }
  static Endpoint of_client(std::uint32_t index) { return {true, index}; }
};

// Counts from 0 in the order of submission, over all clients.
using RequestId = std::uint64_t;
// A faulty client's are from here on. It gives one to all that it signs under one number.
constexpr RequestId kFirstFaultyRequest = RequestId{1} << 63U;

struct Submission {
  RequestId request = 0;
  std::uint32_t client = 0;
  std::uint32_t bucket = 0;   // In total order, the client's stream.
  bool has_deadline = false;  // The cluster is sound from now on, so it must not time out.
};

// One call of the application.
struct Execution {
  RequestId request = 0;
  std::uint32_t bucket = 0;
  std::uint64_t counter = 0;  // As the request left it.
  bool failed = false;        // It threw, so its increment must be undone.
  std::uint64_t reply = 0;    // A fingerprint of the reply, or of the error.
  Epoch epoch = kFirstEpoch;
  std::uint32_t app_version = 1;

  bool operator==(const Execution&) const = default;
};

// What a data folder can lose. One damaged record costs the whole journal.
enum class Loss : std::uint8_t { everything, journal, record, state };

constexpr bool takes_journal(Loss loss) { return loss != Loss::state; }
constexpr bool takes_state(Loss loss) { return loss == Loss::everything || loss == Loss::state; }

// Places in a journal, counted in the bytes of records that its disk has ever synced.
struct JournalExtent {
  std::uint64_t oldest_end = 0;  // Of the oldest segment on the disk.
  std::uint64_t newest = 0;      // Where the newest begins.
  std::uint64_t end = 0;
};

class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_event(ReplicaId /*replica*/, const Event& /*event*/) {}
  virtual void on_durable(ReplicaId /*replica*/, const Message& /*record*/) {}
  virtual void on_executed(ReplicaId /*replica*/, const Execution& /*execution*/) {}
  // Its state is that with which `epoch` begins, by execution or by transfer.
  virtual void on_boundary(ReplicaId /*replica*/, Epoch /*epoch*/, std::uint64_t /*contents*/) {}
  // After each run of its journal stage.
  virtual void on_journal(ReplicaId /*replica*/, const JournalExtent& /*extent*/) {}
  // The engine threw. `injected` says whether its disk had been told to fail.
  virtual void on_halted(ReplicaId /*replica*/, std::string_view /*cause*/, bool /*injected*/) {}

  // It is about to start again, from what its disk has kept.
  virtual void on_restart(ReplicaId /*replica*/) {}
  // These two follow that: what its folder has lost, and what recovery made of it, if it got
  // through.
  virtual void on_lost(ReplicaId /*replica*/, Loss /*loss*/) {}
  virtual void on_started(ReplicaId /*replica*/, bool /*forgotten*/, Epoch /*executed*/) {}
  // Its journal has durably ceased to be a forgotten one.
  virtual void on_trusted(ReplicaId /*replica*/) {}

  // Once for each recipient, whether or not it will arrive.
  virtual void on_sent(ReplicaId /*from*/, ReplicaId /*to*/, const Message& /*message*/) {}
  virtual void on_delivered(Endpoint /*from*/, Endpoint /*to*/, ByteView /*frame*/) {}

  virtual void on_authenticators(std::uint64_t /*received*/) {}
  virtual void on_submitted(const Submission& /*submission*/) {}
  virtual void on_answered(const Submission& /*submission*/, const Result& /*result*/) {}

  virtual void on_fault(std::string_view /*name*/, ReplicaId /*victim*/) {}
};

class Observers {
 public:
  // `observer` must outlive the run.
  void add(Observer& observer) { all_.push_back(&observer); }

  template <class Method, class... Arguments>
  void tell(Method method, const Arguments&... arguments) const {
    for (Observer* observer : all_) (observer->*method)(arguments...);
  }

 private:
  std::vector<Observer*> all_;
};

}  // namespace fnf::sim
