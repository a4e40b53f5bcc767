#pragma once

#include <string>

namespace fnf::sim {

// A broken invariant aborts the process. While this lives, an abort on its thread first prints the
// command that repeats the run, which a sweep would otherwise take to its grave.
class AbortNote {
 public:
  explicit AbortNote(const std::string& command);
  ~AbortNote();
  AbortNote(const AbortNote&) = delete;
  AbortNote& operator=(const AbortNote&) = delete;

 private:
  std::string text_;
};

}  // namespace fnf::sim
