#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace fnf {

// The process's soft limit on open files, as it is now.
std::size_t descriptor_limit();

// How many files the store of one replica's state may keep open.
std::size_t state_files_max();

// One server's part of the process's file descriptors. While it exists, those that the server needs
// for its own work are set aside. So is a margin for the rest of the program. The servers of a
// process share what is left equally, for their callers. Thread-safe.
class DescriptorBudget {
 public:
  // Throws Error if that leaves too few for callers. `server` is named in the message.
  DescriptorBudget(std::string_view server, std::size_t for_own_work);
  ~DescriptorBudget();
  DescriptorBudget(const DescriptorBudget&) = delete;
  DescriptorBudget& operator=(const DescriptorBudget&) = delete;

  // It changes with the limit, and when another server starts or stops.
  [[nodiscard]] std::size_t for_callers() const;

 private:
  const std::size_t for_own_work_;
};

// The part of a budget that one kind of caller may hold. By default it has no limit.
struct DescriptorShare {
  const DescriptorBudget* budget = nullptr;
  std::size_t eighths = 8;
  std::size_t extra = 0;  // These count among the descriptors for the server's own work.

  // The lesser of `most` and what the share allows. It is at least 1 unless `most` is 0.
  [[nodiscard]] std::size_t limit(std::size_t most) const;
};

// For the end of a log line about a limit on callers. Empty unless a share has lowered it from
// `most`.
std::string descriptor_note(std::size_t limit, std::size_t most);

}  // namespace fnf
