#pragma once

#include "fnf/status.h"
#include "protocol/messages/client_messages.h"

namespace fnf {

// Like query_status(), but sends `message`, which must be one that replicas answer with their
// status.
std::vector<ReplicaStatus> ask_all(const Cluster& cluster, const ClientMessage& message,
                                   std::chrono::milliseconds timeout);

}  // namespace fnf
