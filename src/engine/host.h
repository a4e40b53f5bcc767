#pragma once

#include <array>
#include <cstdint>

#include "base/instant.h"
#include "protocol/messages/event.h"
#include "protocol/messages/messages.h"

namespace fnf {

// A replica's work is done in stages that pass each other their results. A node runs the protocol
// stage on its event loop, and gives each other stage a thread. The simulator runs them all in
// virtual time.
enum class Stage : std::uint8_t {
  protocol,
  verification,
  signatures,
  journal,
  execution,
  donation,  // Reads the journal to answer peers' fetches, and to build receipts.
  upkeep,    // Serves and fetches snapshots, compares digests, and prunes the journal.
};
inline constexpr std::array kStages{Stage::protocol, Stage::verification, Stage::signatures,
                                    Stage::journal,  Stage::execution,    Stage::donation,
                                    Stage::upkeep};

// Identifies one client connection. An id is never reused.
enum class ClientId : std::uint64_t {};

// All that an Engine needs from the world, apart from its disk. Any stage may call these, and none
// may block or call back into the engine.
class Host {
 public:
  virtual ~Host() = default;

  [[nodiscard]] virtual Instant now() = 0;
  // Asks for a later call of Engine::run(stage).
  virtual void wake(Stage stage) = 0;
  // Asks for a call of Engine::run(stage) at `time`. Only that stage may ask. A host may keep only
  // the earliest of a stage's pending alarms.
  virtual void set_alarm(Stage stage, Instant time) = 0;
  // Measures competition for the processor: how long the signature stage has lately waited for a
  // core, for each second that it has run (rule V1).
  [[nodiscard]] virtual double crowding() = 0;
  // Whether the running stage should return, so that others get a turn. Threads need not do that.
  virtual bool should_yield() { return false; }

  // The journal is durable up to this record. Only the journal stage calls this.
  virtual void on_synced(RecordId /*record*/) {}

  // Delivery is best effort: a frame may be lost.
  virtual void send(ReplicaId to, Traffic traffic, SharedBytes frame) = 0;
  virtual void send(ClientId to, SharedBytes frame) = 0;
  virtual void close(ClientId client) = 0;

  virtual void observe(const Event& event) = 0;
};

}  // namespace fnf
