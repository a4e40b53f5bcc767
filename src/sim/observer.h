// The interface through which checkers, traces and the Nemesis watch a run. They see nothing else.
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

// Numbers the requests of all clients from 0, in the order of submission.
using RequestId = std::uint64_t;
// A faulty client's identifiers start here. All the requests that it signs under one request number
// share an identifier.
constexpr RequestId kFirstFaultyRequest = RequestId{1} << 63U;

struct Submission {
  RequestId request = 0;
  std::uint32_t client = 0;
  std::uint32_t bucket = 0;   // In total order, the client's stream.
  bool has_deadline = false;  // Set if the cluster is healthy, so the request must not time out.
  bool reads = false;         // It returns the counter, and does not increment it.
};

// One call of the application.
struct Execution {
  RequestId request = 0;
  std::uint32_t bucket = 0;
  std::uint64_t counter = 0;  // The counter's value after the request.
  bool failed = false;        // It threw, so its increment must be undone.
  std::uint64_t reply = 0;    // A fingerprint of the reply, or of the error.
  Epoch epoch = kFirstEpoch;
  std::uint32_t app_version = 1;

  bool operator==(const Execution&) const = default;
};

// What a data folder can lose. Damage to one record makes the whole journal unusable.
enum class Loss : std::uint8_t { everything, journal, record, state };

constexpr bool takes_journal(Loss loss) { return loss != Loss::state; }
constexpr bool takes_state(Loss loss) { return loss == Loss::everything || loss == Loss::state; }

// Positions in a journal, counted in the bytes of records that its disk has ever synced.
struct JournalExtent {
  std::uint64_t oldest_end = 0;  // Where the oldest segment on the disk ends.
  std::uint64_t newest = 0;      // Where the newest segment begins.
  std::uint64_t end = 0;
};

// Is told what happens in a run. A subclass overrides the methods that it needs.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_event(ReplicaId /*replica*/, const Event& /*event*/) {}
  virtual void on_durable(ReplicaId /*replica*/, const Message& /*record*/) {}
  virtual void on_executed(ReplicaId /*replica*/, const Execution& /*execution*/) {}
  // The replica has reached the state with which `epoch` begins, by execution or from a snapshot.
  virtual void on_boundary(ReplicaId /*replica*/, Epoch /*epoch*/, std::uint64_t /*contents*/) {}
  // Called after each run of the replica's journal stage.
  virtual void on_journal(ReplicaId /*replica*/, const JournalExtent& /*extent*/) {}
  // The engine threw. `injected` says whether its disk had been told to fail.
  virtual void on_halted(ReplicaId /*replica*/, std::string_view /*cause*/, bool /*injected*/) {}

  // The replica is about to restart from what its disk has kept.
  virtual void on_restart(ReplicaId /*replica*/) {}
  // These two follow on_restart(). The first says what the replica's folder has lost, if anything.
  // The second says what recovery found, if it completed.
  virtual void on_lost(ReplicaId /*replica*/, Loss /*loss*/) {}
  virtual void on_started(ReplicaId /*replica*/, bool /*forgotten*/, Epoch /*executed*/) {}
  // The replica has rejoined, and its journal durably records that it may vote again.
  virtual void on_trusted(ReplicaId /*replica*/) {}

  // Called once for each recipient, whether or not the message will arrive.
  virtual void on_sent(ReplicaId /*from*/, ReplicaId /*to*/, const Message& /*message*/) {}
  virtual void on_delivered(Endpoint /*from*/, Endpoint /*to*/, ByteView /*frame*/) {}

  virtual void on_authenticators(std::uint64_t /*received*/) {}
  virtual void on_submitted(const Submission& /*submission*/) {}
  virtual void on_answered(const Submission& /*submission*/, const Result& /*result*/) {}

  virtual void on_fault(std::string_view /*name*/, ReplicaId /*victim*/) {}
};

// The observers of one run. tell() calls a method on each of them.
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
