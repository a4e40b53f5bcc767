// Shared by the subcommands that send one request.
#pragma once

#include <functional>

#include "cli/commands.h"

namespace fnf::cli {

Cluster await_cluster(const std::string& folder, const RequestFlags& flags);

// Reads all of standard input. Throws Error if that is larger than a request may be.
std::string read_stdin(const Cluster& cluster);

// Sends the request, and returns the exit status. If the request executed, that is the result of
// `print_reply`.
int send_request(const Cluster& cluster, std::shared_ptr<const Application> application,
                 std::string request, const RequestFlags& flags,
                 const std::function<int(const std::string&)>& print_reply);

}  // namespace fnf::cli
