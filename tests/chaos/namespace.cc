#include "chaos/namespace.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <cstring>
#include <future>

#include "base/invariant.h"
#include "fnf/error.h"

namespace fnf::chaos {
namespace {

void check(bool succeeded, const char* action) {
  if (succeeded) return;
  const std::string cause = std::strerror(errno);
  throw Error(std::string("cannot ") + action + " a network namespace: " + cause);
}

net::Descriptor current() {
  net::Descriptor handle(open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC));
  check(handle.get() >= 0, "open");
  return handle;
}

net::Descriptor move_to_new() {
  check(unshare(CLONE_NEWNET) == 0, "make");
  return current();
}

}  // namespace

Namespace::Namespace() : handle_(std::async(std::launch::async, move_to_new).get()) {}

std::string Namespace::path() const {
  return "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(handle_.get());
}

Inside::Inside(const Namespace& space) : before_(current()) {
  check(setns(space.handle_.get(), CLONE_NEWNET) == 0, "enter");
}

Inside::~Inside() { FNF_INVARIANT(setns(before_.get(), CLONE_NEWNET) == 0); }

}  // namespace fnf::chaos
