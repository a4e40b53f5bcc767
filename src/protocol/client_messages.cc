#include "protocol/client_messages.h"

#include <algorithm>

namespace fnf {

std::optional<std::string> disagreement(const Greeting& ours, const Greeting& theirs) {
  if (ours.cluster != theirs.cluster) return "the cluster files describe different clusters";
  for (const auto& setting : ours.settings) {
    const auto same_name = [&](const auto& other) { return other.first == setting.first; };
    const auto other = std::find_if(theirs.settings.begin(), theirs.settings.end(), same_name);
    if (other != theirs.settings.end() && other->second != setting.second) {
      return "the cluster files differ in the setting " + setting.first + " (" + setting.second +
             " against " + printable(other->second, 40) + ")";
    }
  }
  return std::nullopt;
}

}  // namespace fnf
