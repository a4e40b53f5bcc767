#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "engine/host.h"
#include "engine/status_board.h"
#include "execution/executor.h"
#include "protocol/messages/reject.h"

namespace fnf {

// A replica's side of its client connections: who is on each, and where replies go. Thread-safe.
class ClientDesk {
 public:
  ClientDesk(const Membership& members, Greeting greeting, const SignatureScheme& signatures,
             Host& host, StatusBoard& board);

  // `key` is the one that the other end has proved to hold.
  // Returns whether that key is authorized.
  bool on_opened(ClientId id, const PublicKey& key);
  void on_closed(ClientId id);

  struct Accepted {
    std::variant<Submit, ReceiptQuery, KeyChange> message;
    Recipient from;
  };
  // Answers or refuses the frame, unless it is work for the engine that its sender may ask for.
  std::optional<Accepted> on_frame(ClientId id, ByteView frame);

  void send(ReplyQueues&& replies);
  // From now on these are authorized, and the connections of others that were are closed.
  void admit(const ClientKeys& clients);
  // Tells every client, now and when it connects, of a new epoch.
  void announce(const EpochNotice& notice);

 private:
  struct Connection {
    PublicKey key{};
    bool admitted = false;  // Whether the key was authorized when it connected.
    bool refused = false;
    unsigned queries = 0;
    std::optional<Instance> instance;  // Once its Hello is accepted.
  };

  void on_hello(ClientId id, Connection& connection, const Hello& hello);
  // Returns whether it is the next change, and valid.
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
