#pragma once

#include <cstdint>
#include <utility>

namespace fnf {

// Tells a periodic check whether a folder has changed recently, so that its files need to be
// examined again.
class RecentChanges {
 public:
  // Takes the folder's modification time. Returns true for two calls after each change, because
  // file times are coarse, and a second change right after the first call may leave the time as it
  // was.
  bool note(std::uint64_t modified) {
    return std::exchange(before_last_, std::exchange(last_, modified)) != modified;
  }

 private:
  std::uint64_t last_ = 0;
  std::uint64_t before_last_ = 0;
};

}  // namespace fnf
