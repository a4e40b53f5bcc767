#pragma once

#include <deque>
#include <optional>

#include "fnf/client.h"
#include "gateway/key_use.h"

namespace fnf::gateway {

// Keeps requests on the same key in order when the cluster uses total order. The gateway's client
// then sends on several streams, one for each bucket. The requests of one stream execute in the
// order sent, but one stream can overtake another. So this class remembers which stream last wrote
// each key. A later request on that key must use the same stream until the write is "settled",
// which means that it has executed or never will.
//
// Requests are numbered from 1 in the order sent, across all streams.
class WritesInFlight {
 public:
  // For each stream, the last request that must come first, or 0.
  using Predecessors = std::vector<std::uint64_t>;

  explicit WritesInFlight(std::uint32_t streams) : streams_(streams) {}

  // Adds to `found` the unsettled writes to the keys in `uses`.
  void find_predecessors(const KeyUses& uses, bool only_for_writes, Predecessors& found) const;
  // Returns the stream on which a request executes after all of `predecessors`, or `preferred` if
  // any stream would do. Returns nothing while they are unsettled on several streams.
  [[nodiscard]] std::optional<std::uint32_t> stream_after(const Predecessors& predecessors,
                                                          std::uint32_t preferred) const;

  [[nodiscard]] bool are_settled(const Predecessors& predecessors) const;
  // Whether the keys that `uses` names have unsettled writes in more than one request.
  [[nodiscard]] bool follows_several(const KeyUses& uses) const;

  void on_sent(std::uint32_t stream, std::uint64_t request, const KeyUses& uses);
  void on_result(std::uint32_t stream, std::uint64_t request, Outcome outcome);

  // A write whose outcome is unknown is settled only by the answer to a later request on its
  // stream. This returns the streams that have such a write and no later request under way.
  [[nodiscard]] std::vector<std::uint32_t> streams_in_doubt() const;

 private:
  struct Stream {
    std::deque<std::uint64_t> unsettled;  // The stream's unsettled writes, oldest first.
    std::size_t unanswered = 0;           // How many of the stream's requests have no result yet.
  };

  struct Write {
    std::uint64_t request = 0;
    std::uint32_t stream = 0;
  };

  [[nodiscard]] bool settled_through(std::uint32_t stream, std::uint64_t request) const;

  std::vector<Stream> streams_;
  std::vector<Write> last_writes_ = std::vector<Write>(KeyUse::kSlots + 1);
};

}  // namespace fnf::gateway
