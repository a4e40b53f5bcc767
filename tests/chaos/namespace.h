#pragma once

#include <string>

#include "net/descriptor.h"

namespace fnf::chaos {

// A new network namespace. It has no name to collide or to be left behind: the kernel removes it,
// with its links and rules, once this object and the processes in it are gone.
class Namespace {
 public:
  // Throws Error without the privilege.
  Namespace();

  // By which another process can refer to it.
  [[nodiscard]] std::string path() const;

 private:
  friend class Inside;
  net::Descriptor handle_;
};

// Moves the calling thread into a namespace for a while. The threads and processes that it starts
// meanwhile stay there.
class Inside {
 public:
  explicit Inside(const Namespace& space);
  ~Inside();
  Inside(const Inside&) = delete;
  Inside& operator=(const Inside&) = delete;

 private:
  net::Descriptor before_;
};

}  // namespace fnf::chaos
