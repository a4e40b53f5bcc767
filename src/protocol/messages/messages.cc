#include "protocol/messages/messages.h"

namespace fnf {

Traffic traffic_of(const Message& message) {
  if (const auto* state = std::get_if<StateMessage>(&message)) {
    return std::holds_alternative<Chunk>(state->body) ? Traffic::bulk : Traffic::control;
  }
  // Progress follows the batches it speaks of, or a slow link would pass for a lossy one.
  const bool bulk = std::holds_alternative<Batch>(message) ||
                    std::holds_alternative<Forward>(message) ||
                    std::holds_alternative<Heartbeat>(message);
  return bulk ? Traffic::bulk : Traffic::control;
}

}  // namespace fnf
