// The layout of a run's results: a count, a flag, a place, then each request's kind and reply.
#pragma once

#include <cstdint>

#include "protocol/messages/place.h"

namespace fnf {

enum class ResultKind : std::uint8_t { executed = 0, failed = 1, withdrawn = 2 };

// Up to this many bytes of a session's stored replies are no more than the session itself costs to
// keep. Its client need not release them, and its key is not charged for them (rules C9 and X8).
constexpr std::size_t kSmallRepliesBytes = kKiB;

struct ResultsHead {
  std::uint32_t count = 0;
  // The run has reached a limit, so what follows it must be sent again, in a bundle that
  // acknowledges it (rule X4).
  bool held_back = false;
  Place place;  // Of the bundle that ran.
};

class ResultsWriter {
 public:
  explicit ResultsWriter(const Place& place = {}) {
    ByteWriter out(bytes_);
    write_place(out, place);
  }

  void add(ResultKind kind, ByteView reply) {
    ByteWriter(bytes_).u8(static_cast<std::uint8_t>(kind)).sized(reply);
    ++count_;
  }

  [[nodiscard]] std::size_t size() const { return bytes_.size(); }

  Bytes finish(bool held_back) && {
    Bytes head;
    ByteWriter(head).u32(count_).u8(held_back ? 1 : 0);
    bytes_.replace(0, kHeadBytes, head);
    return std::move(bytes_);
  }

 private:
  static constexpr std::size_t kHeadBytes = 5;

  Bytes bytes_ = Bytes(kHeadBytes, '\0');
  std::uint32_t count_ = 0;
};

inline ResultsHead read_results_head(ByteReader& results) {
  const std::uint32_t count = results.u32();
  return {count, results.u8() != 0, read_place(results)};
}

struct ResultView {
  ResultKind kind;
  ByteView reply;
};

inline ResultView next_result(ByteReader& results) {
  const auto kind = static_cast<ResultKind>(results.u8());
  return {kind, results.sized()};
}

}  // namespace fnf
