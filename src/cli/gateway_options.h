#pragma once

#include "cli/commands.h"
#include "gateway/gateway.h"

namespace fnf::cli {

// The password comes from its file, or else from FNF_PASSWORD. Throws Error if a flag is wrong.
gateway::Options to_options(const GatewayFlags& flags);

// Returns a redis-cli command line that reaches the gateway.
std::string redis_cli(const Address& address, const gateway::Options& options);

}  // namespace fnf::cli
