#include "net/acceptor.h"

#include <algorithm>
#include <utility>

#include "base/invariant.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

// This is small, so that under a flood of connections a handshake can finish before it is
// displaced.
constexpr int kAcceptsPerTurn = 8;

}  // namespace

Acceptor::Acceptor(Reactor& reactor, Identity identity, Options options, Handlers handlers)
    : reactor_(reactor),
      identity_(std::move(identity)),
      options_(std::move(options)),
      handlers_(std::move(handlers)),
      listener_(reactor, options_.address, kAcceptsPerTurn, listening_handlers()) {
  FNF_INVARIANT(options_.handshakes_max > 0);
}

std::unique_ptr<Connection> Acceptor::take(Connection& connection) {
  const auto found = std::find_if(pending_.begin(), pending_.end(), [&](const auto& pending) {
    return pending.connection.get() == &connection;
  });
  FNF_INVARIANT(found != pending_.end());
  std::unique_ptr<Connection> taken = std::move(found->connection);
  if (--pending_by_host_[found->host] == 0) pending_by_host_.erase(found->host);
  pending_.erase(found);
  return taken;
}

Listener::Handlers Acceptor::listening_handlers() {
  return {.accepted =
              [this](Descriptor descriptor, const Endpoint& caller) {
                admit(std::move(descriptor), caller.address());
              },
          .failed =
              [this](int error) {
                handlers_.fault(Fault::accept_failed,
                                options_.address.text() + ": " + error_text(error));
              }};
}

// Picks the oldest handshake of the host that has the most, so that a flooding host displaces only
// its own handshakes.
Connection& Acceptor::handshake_to_displace() {
  const auto count = [](const auto& entry) { return entry.second; };
  const std::size_t most = std::ranges::max_element(pending_by_host_, {}, count)->second;
  const auto crowds = [&](const Pending& pending) {
    return pending_by_host_[pending.host] == most;
  };
  return *std::ranges::find_if(pending_, crowds)->connection;
}

void Acceptor::admit(Descriptor descriptor, const Address& caller) {
  // Refusing the new connection instead would let idle connections lock everyone out.
  const std::size_t limit = options_.handshakes_share.limit(options_.handshakes_max);
  while (pending_.size() >= limit) {
    drop(handshake_to_displace(),
         {Fault::too_many_handshakes,
          "displaced by a newer handshake" + descriptor_note(limit, options_.handshakes_max)});
  }
  Connection::Setup setup{
      .secured = handlers_.secured,
      .greeted = handlers_.greeted,
      .ended = [this](Connection& connection, const Ending& ending) { drop(connection, ending); }};
  ++pending_by_host_[caller.host];
  pending_.push_back({std::make_unique<Connection>(
                          reactor_, Socket(reactor_, std::move(descriptor)), caller.text(),
                          identity_, Role::listener, options_.handshake_timeout, std::move(setup)),
                      caller.host});
}

void Acceptor::drop(Connection& connection, const Ending& ending) {
  const std::unique_ptr<Connection> dropped = take(connection);
  if (ending.fault) handlers_.fault(*ending.fault, dropped->peer_address() + ": " + ending.reason);
}

}  // namespace fnf::net
