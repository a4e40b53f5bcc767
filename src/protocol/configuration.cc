#include "protocol/configuration.h"

namespace fnf {

Configuration first_configuration(const Membership& members) {
  Configuration first{kFirstEpoch, ReplicaId{0}, {}};
  const std::uint32_t leaders = members.settings.leaders == 1 ? 1 : members.size();
  for (std::uint32_t bucket = 0; bucket < members.buckets(); ++bucket) {
    first.owners.push_back(ReplicaId{bucket % leaders});
  }
  return first;
}

}  // namespace fnf
