#include "cli/gateway_options.h"

#include <cstdlib>

#include "cluster/files.h"
#include "cluster/parse_address.h"
#include "fnf/error.h"

namespace fnf::cli {
namespace {

constexpr std::size_t kPasswordBytesMax = 4096;

std::optional<std::string> find_password(const GatewayFlags& flags) {
  std::string password;
  if (flags.password_file) {
    password = read_text_file(*flags.password_file, kPasswordBytesMax);
    password.erase(password.find_last_not_of("\r\n") + 1);
  } else if (const char* given = std::getenv("FNF_PASSWORD")) {  // NOLINT(concurrency-mt-unsafe)
    password = given;
  } else {
    return std::nullopt;
  }
  if (!password.empty() && password.size() <= kPasswordBytesMax &&
      password.find('\n') == std::string::npos) {
    return password;
  }
  throw Error(flags.password_file.value_or("FNF_PASSWORD") + " must hold one line of 1 to " +
              std::to_string(kPasswordBytesMax) + " bytes: the password");
}

}  // namespace

gateway::Options to_options(const GatewayFlags& flags) {
  gateway::Options options{.password = find_password(flags),
                           .timeout = to_milliseconds(flags.timeout_seconds)};
  if (!flags.listen) return options;
  const std::optional<Address> address = parse_address(*flags.listen);
  if (!address) throw Error("--listen takes HOST:PORT, not \"" + printable(*flags.listen) + "\"");
  options.address = *address;
  return options;
}

std::string redis_cli(const Address& address, const gateway::Options& options) {
  const bool usual = address.host == "127.0.0.1" || address.host == "0.0.0.0";
  return "redis-cli" + (usual ? "" : " -h " + address.host) + " -p " +
         std::to_string(address.port) + (options.password ? " --askpass" : "");
}

}  // namespace fnf::cli
