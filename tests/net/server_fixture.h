#pragma once

#include <gmock/gmock.h>

#include <list>
#include <optional>

#include "net/dialer.h"
#include "net/raw_client.h"
#include "net/server.h"
#include "net/support.h"

namespace fnf::net {

// A Server and a Dialer on one loop, with everything that their handlers saw. A test adjusts the
// public fields, and then calls serve() and perhaps dial().
class ServerFixture : public testing::Test {
 protected:
  static constexpr Limits kRoomy{4 * kMiB, 8 * kMiB, 16 * kMiB};

  ServerFixture() { loop.start(); }
  ~ServerFixture() override { loop.stop(); }

  void serve();
  // The Dialer's address defaults to the Server's.
  void dial();
  void send_from_dialer(const std::vector<Bytes>& frames);
  // A RawClient that the Server has opened.
  RawClient& admitted_client();
  // Checks that a new client gets a frame through.
  void expect_service();

  Party replica;
  Party client;

  Server::Options options{.listen = loopback()};
  Server::Admission admission{.limits = kRoomy};
  std::function<void(ConnectionId)> on_open;
  Recorder<PublicKey> opened;
  Recorder<ConnectionId> closed;
  Recorder<Fault> faults;
  Inbox inbox;

  Dialer::Options dialer_options{.key = replica.key.public_key(), .limits = kRoomy};
  Recorder<bool> ups;
  Recorder<std::string> downs;
  Recorder<Fault> dialer_faults;
  Inbox dialer_inbox;

  Loop loop;
  std::optional<Server> server;
  std::optional<Dialer> dialer;
  std::list<RawClient> raw_clients;
};

constexpr ConnectionId kFirst{1};

}  // namespace fnf::net
