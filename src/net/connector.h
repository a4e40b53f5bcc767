#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "net/connection.h"
#include "net/resolver.h"

namespace fnf::net {

// Dials one address until the expected key answers and the owner takes the connection.
class Connector {
 public:
  struct Options {
    Address address;
    PublicKey key{};
    Duration timeout{};
  };

  struct Handlers {
    // As in Connection::Setup, for the right key only. To open the connection, take() it.
    std::function<void(Connection&)> secured;
    std::function<void(Connection&, ByteView)> greeted;
    // The Connector tries again by itself.
    std::function<void(const Ending&)> failed;
  };

  // Any thread may construct it. Only the loop thread may call its methods.
  Connector(Reactor& reactor, Identity identity, Options options, Handlers handlers);

  void start() { resolver_.start(); }
  std::unique_ptr<Connection> take();
  // Starts over, because the connection that was taken has ended.
  void redial();

 private:
  void try_endpoints(Resolution resolution);
  void try_next_endpoint(std::string last_failure);
  void connected();
  void check_key(Connection& connection);
  void fail(const Ending& ending);
  void back_off();

  Reactor& reactor_;
  const Identity identity_;
  const Options options_;
  const Handlers handlers_;
  Resolver resolver_;
  Timer timer_;
  Duration back_off_;
  Instant taken_at_;

  std::vector<Endpoint> untried_;
  std::optional<Socket> connecting_;
  std::unique_ptr<Connection> handshaking_;
};

}  // namespace fnf::net
