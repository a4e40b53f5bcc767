// The messages of unordered reads, which replicas answer from their state without a slot (rules Q1
// to Q5).
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/ids.h"
#include "base/settings.h"

namespace fnf {

// One or more read-only requests, which a replica runs on one and the same state.
struct Read {
  // A client first asks for a small answer. If that turns out to be too large, it asks one replica
  // for the large answer, and the others for its digest.
  enum class Form : std::uint8_t { small, large, digest };

  std::uint64_t id = 0;
  BucketId bucket{};
  Form form{};
  Bytes requests;  // Each is preceded by its length, as a varint.

  bool operator==(const Read&) const = default;
};

struct ReadAnswer {
  enum class Kind : std::uint8_t {
    declined,   // The client must have the requests ordered. The body is empty.
    replies,    // The body has the replies, each preceded by its length.
    digest,     // The body is the SHA-256 of those.
    too_large,  // The body is a varint, which estimates the replies' size.
  };

  std::uint64_t id = 0;
  Kind kind{};
  Bytes body;

  bool operator==(const ReadAnswer&) const = default;
};

struct Reads {
  std::vector<Read> reads;
};

struct ReadAnswers {
  std::vector<ReadAnswer> answers;
};

constexpr std::size_t kRequestsPerReadMax = 1024;

// The most bytes that the replies to a read may have, with their lengths.
inline std::size_t answer_bytes_max(const Settings& settings, Read::Form form) {
  constexpr std::size_t kLengthBytesMax = 5;
  return form == Read::Form::small ? std::min<std::size_t>(32 * kKiB, settings.reply_bytes_max / 4)
                                   : settings.reply_bytes_max + kLengthBytesMax;
}

}  // namespace fnf
