#include "net/mesh.h"

#include <map>
#include <utility>

#include "base/invariant.h"
#include "net/acceptor.h"
#include "net/notify.h"
#include "net/peer.h"

namespace fnf::net {

class Mesh::Impl {
 public:
  Impl(Loop& loop, const Identity& identity, Options options, Handlers handlers)
      : reactor_(loop.reactor()),
        options_(std::move(options)),
        handlers_(std::move(handlers)),
        acceptor_(*reactor_, identity,
                  {options_.listen, options_.handshakes_max, options_.handshake_timeout,
                   options_.handshakes_share},
                  accepting_handlers()),
        peers_(options_.members.size()),
        starter_(*reactor_, [this] { connect_all(); }) {
    FNF_INVARIANT(raw(options_.self) < peers_.size());
    FNF_INVARIANT(options_.greeting.size() <= kGreetingBytesMax);
    for (std::uint32_t index = 0; index < peers_.size(); ++index) {
      const ReplicaId id{index};
      if (id == options_.self) continue;
      peers_[index] = std::make_unique<Peer>(*reactor_, identity, id, options_, handlers_);
      if (id > options_.self) callers_.emplace(options_.members[index].key, peers_[index].get());
    }
  }

  void start() { starter_.signal(); }

  void check_greetings_again() {
    for (const std::unique_ptr<Peer>& each : peers_) {
      if (each) each->check_greeting_again();
    }
  }

  Peer& peer(ReplicaId id) {
    FNF_INVARIANT(raw(id) < peers_.size() && id != options_.self);
    return *peers_[raw(id)];
  }

 private:
  Acceptor::Handlers accepting_handlers() {
    return {
        .secured = [this](Connection& connection) { check_key(connection); },
        .greeted =
            [this](Connection& connection, ByteView hello) {
              callers_.at(connection.peer_key())->answer(acceptor_, connection, hello);
            },
        .fault =
            [this](Fault fault, const std::string& detail) {
              notify(handlers_.fault, fault, std::nullopt, detail);
            },
    };
  }

  void connect_all() {
    acceptor_.start();
    for (const std::unique_ptr<Peer>& each : peers_) {
      if (each) each->start();
    }
  }

  void check_key(Connection& connection) const {
    if (callers_.contains(connection.peer_key())) return;
    connection.end({Fault::unknown_key, "no replica that calls this one has the key " +
                                            to_hex(view(connection.peer_key()))});
  }

  const std::shared_ptr<Reactor> reactor_;
  const Options options_;
  const Handlers handlers_;
  Acceptor acceptor_;
  std::vector<std::unique_ptr<Peer>> peers_;  // Null for this replica.
  std::map<PublicKey, Peer*> callers_;
  Wakeup starter_;
};

Mesh::Mesh(Loop& loop, const Identity& identity, Options options, Handlers handlers)
    : impl_(std::make_unique<Impl>(loop, identity, std::move(options), std::move(handlers))) {
  impl_->start();
}

Mesh::~Mesh() = default;

void Mesh::check_greetings_again() { impl_->check_greetings_again(); }

void Mesh::send(ReplicaId peer, Channel channel, SharedBytes frame) {
  impl_->peer(peer).send(channel, std::move(frame));
}

}  // namespace fnf::net
