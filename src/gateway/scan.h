#pragma once

#include "apps/kv/packing.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

// Plans SCAN. A cursor holds a partition in its upper 32 bits and a position within it in the
// lower, so any gateway can continue from it. The gateway applies MATCH itself, so that a costly
// pattern cannot keep the replicas busy.
Step plan_scan(const Site& site, kv::Items arguments);

// Plans HSCAN, whose cursor passes to the replicas unchanged. The gateway applies MATCH here too.
// Throws kv::reply::Refusal if the key is too large to send.
Step plan_hscan(const Site& site, kv::Items arguments);

}  // namespace fnf::gateway
