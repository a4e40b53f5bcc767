// What the subcommands that send one request share.
#pragma once

#include <functional>

#include "cli/commands.h"

namespace fnf::cli {

Cluster await_cluster(const std::string& folder, const RequestFlags& flags);

// Throws Error if there is more than a request may have.
std::string read_stdin(const Cluster& cluster);

// Returns the exit status, which for a request that executed is what `print_reply` returns.
int send_request(const Cluster& cluster, std::shared_ptr<const Application> application,
                 std::string request, const RequestFlags& flags,
                 const std::function<int(const std::string&)>& print_reply);

}  // namespace fnf::cli
