// What the protocol needs to know of a cluster's description.
#pragma once

#include "cluster/description.h"
#include "fnf/cluster.h"
#include "protocol/messages/client_messages.h"
#include "protocol/messages/membership.h"

namespace fnf {

Membership membership_of(const Cluster& cluster);

Greeting greeting_of(const Membership& members);

}  // namespace fnf
