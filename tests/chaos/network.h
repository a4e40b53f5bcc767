#pragma once

#include <cstdint>
#include <vector>

#include "chaos/namespace.h"
#include "process/harness/process.h"

namespace fnf::chaos {

using Host = std::uint32_t;
using Hosts = std::vector<Host>;

// Hosts on one bridge. Each is a namespace, the bridge is in another, and no link leads out.
class Network {
 public:
  enum class Drop : std::uint8_t {
    everything,
    // TCP's acknowledgements still pass, or the other direction would stall too.
    data,
  };
  // Rules that are lifted together. Several cuts may be in force.
  struct Cut {
    std::string table;
    Hosts receivers;
  };

  // Why this process cannot make and cut a network, or nothing if it can.
  static std::optional<std::string> obstacle(const std::filesystem::path& folder);
  static std::string address(Host host);

  // Commands run in `folder`.
  Network(std::filesystem::path folder, std::uint32_t hosts);

  [[nodiscard]] const Namespace& host(Host host) const { return hosts_.at(host); }

  [[nodiscard]] Cut cut(const Hosts& senders, const Hosts& receivers, Drop drop);
  // Returns how many packets it dropped.
  std::uint64_t heal(const Cut& cut);

 private:
  std::string run(const Namespace& space, const test::Arguments& command,
                  const std::string& input = {}) const;

  std::filesystem::path folder_;
  Namespace switch_;
  std::vector<Namespace> hosts_;
  std::uint64_t cuts_ = 0;
};

}  // namespace fnf::chaos
