#pragma once

#include <cstdint>
#include <vector>

namespace fnf {

// How long a client has lately waited for each leader, by leader (rule J1).
struct WaitReport {
  struct Entry {
    std::uint32_t microseconds = 0;  // 0 if the client has not waited for this leader.
    bool slow = false;

    bool operator==(const Entry&) const = default;
  };

  std::vector<Entry> leaders;
};

}  // namespace fnf
