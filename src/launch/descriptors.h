#pragma once

#include <sys/resource.h>

namespace fnf::launch {

// Raises the soft limit on open files to the hard limit. The usual soft limit of 1,024 is below a
// server's own limits on connections.
inline void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace fnf::launch
