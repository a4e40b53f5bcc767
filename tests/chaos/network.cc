#include "chaos/network.h"

#include <cstdlib>

#include "fnf/error.h"

namespace fnf::chaos {
namespace {

// The IP and TCP headers, with timestamps and two selective acknowledgements. A TLS record adds
// more.
constexpr int kAcknowledgementBytesMax = 72;

std::string search_path() {
  const char* path = std::getenv("PATH");
  return std::string("PATH=/usr/sbin:/sbin:") + (path == nullptr ? "/usr/bin:/bin" : path);
}

std::string drop_rule(const Hosts& senders, Network::Drop drop) {
  std::string rule = "ip saddr { ";
  for (const Host sender : senders) rule += Network::address(sender) + ", ";
  rule += "}";
  if (drop == Network::Drop::data) {
    rule += " ip length > " + std::to_string(kAcknowledgementBytesMax);
  }
  return rule + " counter drop";
}

}  // namespace

std::optional<std::string> Network::obstacle(const std::filesystem::path& folder) {
  try {
    Network trial(folder, 2);
    trial.heal(trial.cut({0}, {1}, Drop::data));
    return std::nullopt;
  } catch (const Error& error) {
    return error.what();
  }
}

// RFC 2544 sets this range aside for tests.
std::string Network::address(Host host) { return "198.18.0." + std::to_string(host + 1); }

Network::Network(std::filesystem::path folder, std::uint32_t hosts)
    : folder_(std::move(folder)), hosts_(hosts) {
  const test::Arguments ip{"ip", "-batch", "-"};
  run(switch_, ip, "link add name br0 up type bridge\n");
  for (Host id = 0; id < hosts; ++id) {
    run(switch_, ip,
        "link add name port" + std::to_string(id) + " up master br0 type veth peer name eth0" +
            " netns " + host(id).path() + "\n");
    run(host(id), ip,
        "address add " + address(id) + "/24 dev eth0\nlink set eth0 up\nlink set lo up\n");
  }
}

// On arrival, so that the sender is told nothing, as on a real network.
Network::Cut Network::cut(const Hosts& senders, const Hosts& receivers, Drop drop) {
  Cut made{"cut" + std::to_string(cuts_++), receivers};
  const std::string rules = "table ip " + made.table +
                            " {\nchain arrivals {\ntype filter hook input priority 0\n" +
                            drop_rule(senders, drop) + "\n}\n}\n";
  for (const Host receiver : receivers) run(host(receiver), {"nft", "-f", "-"}, rules);
  return made;
}

std::uint64_t Network::heal(const Cut& cut) {
  const std::string counter = "counter packets ";
  std::uint64_t dropped = 0;
  for (const Host receiver : cut.receivers) {
    const std::string rules = run(host(receiver), {"nft", "list", "table", "ip", cut.table});
    dropped += std::stoull(rules.substr(rules.find(counter)).substr(counter.size()));
    run(host(receiver), {"nft", "delete", "table", "ip", cut.table});
  }
  return dropped;
}

std::string Network::run(const Namespace& space, const test::Arguments& command,
                         const std::string& input) const {
  test::Arguments found{"/usr/bin/env", search_path()};
  found.insert(found.end(), command.begin(), command.end());
  const Inside inside(space);
  const test::Ended ended = test::Process(folder_, found, input).wait();
  if (ended.status != 0) throw Error(command.front() + " failed: " + ended.err);
  return ended.out;
}

}  // namespace fnf::chaos
