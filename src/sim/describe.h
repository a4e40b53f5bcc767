// Describes the protocol's values in readable text, for traces and for reports of violations.
#pragma once

#include <string>

#include "sim/observer.h"

namespace fnf::sim {

std::string describe(ReplicaId replica);
std::string describe(Endpoint endpoint);
std::string describe(const Slot& slot);
std::string describe(const Event& event);
std::string describe(const Message& message);
std::string describe_frame(Endpoint from, Endpoint to, ByteView frame);

}  // namespace fnf::sim
