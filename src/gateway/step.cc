#include "gateway/step.h"

#include "apps/kv/reply.h"

namespace fnf::gateway {

std::string Step::conclude() {
  try {
    return finish ? finish(parts) : std::move(parts.front().reply);
  } catch (const kv::reply::Refusal& refusal) {
    return kv::reply::error(refusal.what());
  }
}

std::size_t Step::footprint() const {
  std::size_t bytes = sizeof(Step) + finish_bytes;
  for (const Part& part : parts) bytes += part.footprint();
  return bytes;
}

}  // namespace fnf::gateway
