#pragma once

#include <deque>

#include "gateway/chunk_queue.h"
#include "gateway/key_use.h"
#include "gateway/request_reader.h"

namespace fnf::gateway {

// Scans a connection's unparsed input for the keys that it will write, so that other connections
// need to wait for it only if they use those keys. It scans each byte once.
class Lookahead {
 public:
  // Adds those keys to `writes`. `reader` is the connection's own reader, which has consumed
  // everything before `input`.
  void add_writes(const RequestReader& reader, const ChunkQueue& input, std::size_t bytes_max,
                  KeyUses& writes);

  [[nodiscard]] std::size_t footprint() const {
    return reader_.footprint() + writes_.size() * sizeof(Write);
  }

 private:
  struct Write {
    std::uint64_t command_end = 0;  // An offset from the start of the connection's input.
    std::uint32_t slot = 0;
  };

  void note(const Words& words, std::uint64_t command_end);

  RequestReader reader_;
  std::uint64_t parsed_ = 0;
  std::deque<Write> writes_;
};

}  // namespace fnf::gateway
