#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/address.h"
#include "net/fault.h"
#include "net/frame.h"
#include "net/identity.h"
#include "net/loop.h"

namespace fnf::net {

// A client's connection to one Server, dialled again whenever it ends. See Loop for threading and
// lifetime.
class Dialer {
 public:
  struct Options {
    Address address;
    // The only key that may answer.
    PublicKey key{};
    Limits limits;
    // For connecting, and again for the handshake.
    Duration handshake_timeout = std::chrono::seconds(5);
  };

  struct Handlers {
    std::function<void()> up;
    // The connection ended, or an attempt failed. The reason does not repeat the address.
    std::function<void(const std::string& reason)> down;
    // Delivers all the frames of one read.
    std::function<void(std::vector<Frame>)> frames;
    std::function<void(Fault, const std::string& detail)> fault;
  };

  Dialer(Loop& loop, const Identity& identity, const Options& options, Handlers handlers);
  // Sends what is queued, as far as the socket takes it without waiting.
  ~Dialer();

  // Loop thread only. The frame is dropped while the connection is down, and never carried over to
  // the next one. Past `unsent_bytes_max` the oldest frames are dropped.
  void send(SharedBytes frame);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf::net
