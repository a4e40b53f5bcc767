#include "protocol/event.h"

namespace fnf {

std::string_view name(EventKind kind) {
  switch (kind) {
    case EventKind::proposed:
      return "proposed";
    case EventKind::committed:
      return "committed";
    case EventKind::checkpoint_stable:
      return "checkpoint_stable";
    case EventKind::lane_stalled:
      return "lane_stalled";
    case EventKind::batch_fetched:
      return "batch_fetched";
    case EventKind::peer_suspected:
      return "peer_suspected";
  }
  return "unknown";
}

}  // namespace fnf
