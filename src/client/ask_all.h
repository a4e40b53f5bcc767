#pragma once

#include "fnf/status.h"
#include "protocol/messages/client_messages.h"

namespace fnf {

// As query_status(), for any message that the status answers.
std::vector<ReplicaStatus> ask_all(const Cluster& cluster, const ClientMessage& message,
                                   std::chrono::milliseconds timeout);

}  // namespace fnf
