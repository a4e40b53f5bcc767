#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <string>

#include "base/address.h"
#include "base/descriptor_budget.h"
#include "net/connection.h"
#include "net/listener.h"

namespace fnf::net {

// Listens on a port, and keeps each incoming connection until the owner takes it.
class Acceptor {
 public:
  struct Options {
    Address address;
    std::size_t handshakes_max = 0;
    Duration handshake_timeout{};
    DescriptorShare handshakes_share;
  };

  struct Handlers {
    // As in Connection::Setup. To open a connection, take() it.
    std::function<void(Connection&)> secured;
    std::function<void(Connection&, ByteView)> greeted;
    std::function<void(Fault, const std::string& detail)> fault;
  };

  // Binds the port, or throws Error. Any thread may call this.
  Acceptor(Reactor& reactor, Identity identity, Options options, Handlers handlers);

  [[nodiscard]] std::uint16_t port() const { return listener_.address().port; }

  // Only the loop thread may call these two.
  void start() { listener_.start(); }
  std::unique_ptr<Connection> take(Connection& connection);

 private:
  Listener::Handlers listening_handlers();
  void admit(Descriptor descriptor, const Address& caller);
  Connection& handshake_to_displace();
  void drop(Connection& connection, const Ending& ending);

  Reactor& reactor_;
  const Identity identity_;
  const Options options_;
  const Handlers handlers_;
  Listener listener_;
  struct Pending {
    std::unique_ptr<Connection> connection;
    std::string host;
  };
  std::list<Pending> pending_;  // Oldest first.
  std::map<std::string, std::size_t> pending_by_host_;
};

}  // namespace fnf::net
