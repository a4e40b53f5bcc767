#include "sim/adversary.h"

#include "cluster/text.h"
#include "fnf/error.h"

namespace fnf::sim {

std::unique_ptr<Adversary> make_adversary(std::string_view name) {
  if (name == "none") return std::make_unique<Adversary>();
  throw Error("unknown adversary " + quote(name) + "; there is only \"none\"");
}

}  // namespace fnf::sim
