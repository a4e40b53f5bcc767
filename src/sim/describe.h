// The protocol's values in words, for traces and violations.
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
