#include "cluster/membership.h"

#include <set>

#include "cluster/settings_table.h"

namespace fnf {

Membership membership_of(const Cluster& cluster) {
  const ClusterDescription& description = ClusterDescription::of(cluster);
  Membership members{description.identity,
                     description.settings,
                     {},
                     description.clients,
                     description.first_versions()};
  for (const ReplicaDescription& replica : description.replicas) {
    members.replicas.push_back(replica.key);
  }
  return members;
}

Greeting greeting_of(const Membership& members) {
  Settings settings = members.settings;
  if (settings.leaders == members.size()) settings.leaders = 0;  // Two spellings of "all".
  Greeting greeting{members.identity, list_settings(settings)};
  std::erase_if(greeting.settings, [](const auto& row) { return row.first == "journal_bytes"; });
  Bytes clients;
  for (const PublicKey& key : std::set(members.clients.begin(), members.clients.end()))
    clients += view(key);
  greeting.settings.emplace_back("clients", to_hex(view(sha256(clients)).substr(0, 20)));
  greeting.settings.emplace_back(
      "ceremony", "first versions " + std::to_string(members.first_versions.level) + " and " +
                      std::to_string(members.first_versions.app));
  return greeting;
}

}  // namespace fnf
