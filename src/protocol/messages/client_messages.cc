#include "protocol/messages/client_messages.h"

#include <algorithm>

namespace fnf {
namespace {

// The comparison ignores a setting that one side lacks. The exception is `certificates`, whose
// absence means "bls", so this fills it in.
Greeting with_implied_settings(Greeting greeting) {
  const auto certificates = [](const auto& setting) { return setting.first == "certificates"; };
  if (std::ranges::none_of(greeting.settings, certificates))
    greeting.settings.emplace_back("certificates", "bls");
  return greeting;
}

}  // namespace

std::optional<std::string> disagreement(const Greeting& ours, const Greeting& theirs) {
  if (ours.cluster != theirs.cluster) return "the cluster files describe different clusters";
  const auto others = with_implied_settings(theirs).settings;
  const auto own = with_implied_settings(ours).settings;
  for (const auto& setting : own) {
    const auto same_name = [&](const auto& other) { return other.first == setting.first; };
    const auto other = std::ranges::find_if(others, same_name);
    if (other != others.end() && other->second != setting.second) {
      return "the cluster files differ in the setting " + setting.first + " (" + setting.second +
             " against " + printable(other->second, 40) + ")";
    }
  }
  return std::nullopt;
}

}  // namespace fnf
