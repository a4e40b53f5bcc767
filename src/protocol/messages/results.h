// Writes and reads the results in a Run. They are laid out as a count, the `held_back` flag and a
// place, followed by each request's kind of result and its reply.
#pragma once

#include <cstdint>

#include "protocol/messages/place.h"

namespace fnf {

enum class ResultKind : std::uint8_t { executed = 0, failed = 1, withdrawn = 2 };

// Stored replies of up to this many bytes cost a replica no more than their session itself does. So
// the client need not release them, and they do not count against its key's limit (rules C9 and
// X8).
constexpr std::size_t kSmallRepliesBytes = kKiB;

// The fields that come before the results themselves.
struct ResultsHead {
  std::uint32_t count = 0;
  // Set if execution stopped at a limit. The client must send the later requests again, in a bundle
  // that acknowledges this run (rule X4).
  bool held_back = false;
  Place place;  // Where the executed bundle lies in the log.
};

// Builds the results of one run while its requests execute.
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
