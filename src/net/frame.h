// On the wire, inside TLS, a frame is a 4-byte big-endian length and then that many bytes.
#pragma once

#include <cstddef>

#include "base/bytes.h"
#include "base/instant.h"

namespace fnf::net {

struct Frame {
  Bytes bytes;
  // Counts the frame against `unprocessed_bytes_max`. May be released on any thread, also after the
  // connection or the Loop is gone.
  Permit permit;
};

// What a frame counts for in a limit, on top of its size, so that empty frames are bounded too.
constexpr std::size_t kFrameOverheadBytes = 128;

struct Limits {
  // A longer incoming frame ends the connection, before anything is allocated for it.
  std::size_t frame_bytes_max = 64 * kKiB;
  // Delivery and reading pause while the frames whose Permit is alive exceed this. So one frame of
  // any legal size always gets through. While paused, a hang-up shows only if a write fails.
  std::size_t unprocessed_bytes_max = kMiB;
  // Bounds the frames waiting to be sent, apart from those being written. A frame of any size fits
  // an empty queue. Each send() says what happens past the limit.
  std::size_t unsent_bytes_max = kMiB;
  // On a connection that may drop frames, all waiting frames are dropped once none has been sent
  // for this long.
  Duration stall_timeout = Duration::max();
};

}  // namespace fnf::net
