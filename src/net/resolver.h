#pragma once

#include <functional>
#include <memory>

#include "net/reactor.h"
#include "net/tcp.h"

namespace fnf::net {

// Looks up one address, again and again, without blocking the loop.
class Resolver {
 public:
  Resolver(Reactor& reactor, Address address, std::function<void(Resolution)> resolved);

  // Loop thread only, and not while a look-up is under way. `resolved` runs in a later task.
  void start();

 private:
  const Address address_;
  std::shared_ptr<Resolution> result_ = std::make_shared<Resolution>();
  Wakeup finished_;
};

}  // namespace fnf::net
