#include "sim/adversary.h"

#include "cluster/text.h"
#include "fnf/error.h"
#include "sim/conspiracy.h"
#include "sim/twins.h"

namespace fnf::sim {

std::vector<std::string_view> adversary_names() {
  std::vector<std::string_view> names{"none"};
  for (const Conduct& conduct : all_conducts()) names.push_back(conduct.name);
  names.insert(names.end(), {"twins", "mixed"});
  return names;
}

std::unique_ptr<Adversary> make_adversary(std::string_view name) {
  if (name == "none") return std::make_unique<Adversary>();
  if (name == "twins") return std::make_unique<Twins>();
  if (name == "mixed") return std::make_unique<Conspiracy>(nullptr);
  if (const Conduct* conduct = find_conduct(name)) return std::make_unique<Conspiracy>(conduct);
  std::string known;
  for (const std::string_view each : adversary_names())
    known.append(known.empty() ? "" : ", ").append(each);
  throw Error("unknown adversary " + quote(name) + "; there are " + known);
}

}  // namespace fnf::sim
