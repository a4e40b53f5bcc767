#pragma once

#include "apps/kv/packing.h"
#include "gateway/site.h"
#include "gateway/step.h"

namespace fnf::gateway {

// A cursor has a partition in its upper half and a position there in its lower, so any gateway can
// go on from it. The gateway applies MATCH, so that no pattern can keep replicas busy.
Step plan_scan(const Site& site, kv::Items arguments);

// The cursor is the replicas' own. The gateway applies MATCH here too. Throws kv::reply::Refusal if
// the key is too large to send.
Step plan_hscan(const Site& site, kv::Items arguments);

}  // namespace fnf::gateway
