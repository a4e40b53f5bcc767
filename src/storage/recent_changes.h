#pragma once

#include <cstdint>
#include <utility>

namespace fnf {

// Tells a regular check when a folder needs a closer look.
class RecentChanges {
 public:
  // Takes the folder's time of modification. Returns true twice after each change, because file
  // times are coarse, and a change right after the first look may leave the time as it was.
  bool note(std::uint64_t modified) {
    return std::exchange(before_last_, std::exchange(last_, modified)) != modified;
  }

 private:
  std::uint64_t last_ = 0;
  std::uint64_t before_last_ = 0;
};

}  // namespace fnf
