#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace fnf {

// The process's soft limit on open files, as it is now.
std::size_t descriptor_limit();

// How many files one replica's state store may keep open.
std::size_t state_files_max();

// One server's share of the process's file descriptors, which keeps incoming connections
// ("callers") from using up the descriptors that the server needs for its own work. Those are
// reserved while the budget exists, along with a margin for the rest of the program. The servers of
// a process divide the remainder equally for their callers. Thread-safe.
class DescriptorBudget {
 public:
  // Reserves `for_own_work` descriptors. Throws an Error that names `server` if too few would be
  // left for callers.
  DescriptorBudget(std::string_view server, std::size_t for_own_work);
  ~DescriptorBudget();
  DescriptorBudget(const DescriptorBudget&) = delete;
  DescriptorBudget& operator=(const DescriptorBudget&) = delete;

  // How many descriptors callers may hold. The number changes with the process's limit, and when
  // another server starts or stops.
  [[nodiscard]] std::size_t for_callers() const;

 private:
  const std::size_t for_own_work_;
};

// The part of a budget that one kind of caller may hold. By default it has no limit.
struct DescriptorShare {
  const DescriptorBudget* budget = nullptr;
  std::size_t eighths = 8;
  // Added to the share. The server must have reserved these for its own work.
  std::size_t extra = 0;

  // The lesser of `most` and what the share allows. It is at least 1 unless `most` is 0.
  [[nodiscard]] std::size_t limit(std::size_t most) const;
};

// Returns a suffix for a log line about a connection limit, which explains that the limit on open
// files has lowered it from `most` to `limit`. It is empty if the limit was not lowered.
std::string descriptor_note(std::size_t limit, std::size_t most);

}  // namespace fnf
