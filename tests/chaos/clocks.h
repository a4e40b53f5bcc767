#pragma once

#include "base/instant.h"
#include "chaos/preload/shared_clocks.h"
#include "process/harness/process.h"

namespace fnf::chaos {

// The clocks of one replica. Their offsets outlast its restarts.
class Clocks {
 public:
  using Which = SharedClock SharedClocks::*;
  static constexpr Which kWall = &SharedClocks::wall;
  static constexpr Which kMonotonic = &SharedClocks::monotonic;

  explicit Clocks(std::filesystem::path file);
  ~Clocks();
  Clocks(const Clocks&) = delete;
  Clocks& operator=(const Clocks&) = delete;

  // The command that runs `command` on these clocks, in the folder of their file.
  [[nodiscard]] test::Arguments wrap(const test::Arguments& command) const;

  void jump(Which clock, Duration by) { (shared_->*clock).offset_ns += by.count(); }
  [[nodiscard]] bool was_read_since_jump(Which clock) const {
    return (shared_->*clock).seen_offset_ns == (shared_->*clock).offset_ns;
  }

 private:
  std::filesystem::path file_;
  SharedClocks* shared_;
};

}  // namespace fnf::chaos
