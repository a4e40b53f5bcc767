#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "engine/host.h"
#include "engine/status_board.h"
#include "execution/executor.h"
#include "protocol/messages/reject.h"

namespace fnf {

// Tracks a replica's client connections: which key is on each, and where each client's replies go.
// It also answers status queries, and refuses unauthorized clients. Thread-safe.
class ClientConnections {
 public:
  ClientConnections(const Membership& members, Greeting greeting, const SignatureScheme& signatures,
                    Host& host, StatusBoard& board);

  // `key` is the key that the client proved to hold in the TLS handshake. Returns whether that key
  // is authorized.
  bool on_opened(ClientId id, const PublicKey& key);
  void on_closed(ClientId id);

  struct Accepted {
    ClientMessage message;  // Never a Hello or a StatusQuery.
    Recipient from;
  };
  // Returns the message if it is work for the engine that its sender may ask for. Any other frame
  // is answered or refused here.
  std::optional<Accepted> on_frame(ClientId id, ByteView frame);

  void send(ReplyQueues&& replies);
  // Replaces the set of authorized keys, and closes the connections of the keys that were revoked.
  void admit(const ClientKeys& clients);
  // Announces a new epoch to every connected client, and to each client that connects later.
  void announce(const EpochNotice& notice);

 private:
  struct Connection {
    PublicKey key{};
    bool admitted = false;  // Whether the key was authorized when it connected.
    bool refused = false;
    unsigned queries = 0;
    std::optional<Instance> instance;  // Set once the client's Hello is accepted.
  };

  void on_hello(ClientId id, Connection& connection, const Hello& hello);
  // Returns whether `change` is valid, and is the next change that the cluster expects.
  bool on_key_change(ClientId id, const KeyChange& change);
  void refuse(ClientId id, Reject reason, std::string text);
  void refuse_key(ClientId id, const PublicKey& key);
  void publish_keys();

  const Membership& members_;
  const Greeting greeting_;
  const SignatureScheme& signatures_;
  Host& host_;
  StatusBoard& board_;

  std::mutex mutex_;
  Epoch epoch_ = kFirstEpoch;
  ClientKeys clients_;
  SharedBytes notice_;
  std::map<ClientId, Connection> connections_;
  std::map<Recipient, ClientId> routes_;
};

}  // namespace fnf
