#include "protocol/messages/messages.h"

namespace fnf {

Traffic traffic_of(const Message& message) {
  if (const auto* state = std::get_if<StateMessage>(&message)) {
    return std::holds_alternative<Chunk>(state->body) ? Traffic::bulk : Traffic::control;
  }
  // A heartbeat must not overtake the batches that it announces. Otherwise a peer on a slow link
  // would take them for lost, and fetch them again.
  const bool bulk = std::holds_alternative<Batch>(message) ||
                    std::holds_alternative<Forward>(message) ||
                    std::holds_alternative<Heartbeat>(message);
  return bulk ? Traffic::bulk : Traffic::control;
}

}  // namespace fnf
