#pragma once

#include <string>

namespace fnf::sim {

// A broken invariant aborts the process, and a sweep over many seeds would then not say which one
// failed. While an AbortNote exists, an abort on its thread first prints the command that repeats
// the run.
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
