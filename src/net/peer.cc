#include "net/peer.h"

#include <utility>

#include "net/notify.h"

namespace fnf::net {
namespace {

constexpr std::uint8_t kRefusal = 0xff;

std::optional<Channel> channel_in(ByteView hello) {
  if (hello.empty() || unsigned_data(hello)[0] > raw(Channel::bulk)) return std::nullopt;
  return Channel{unsigned_data(hello)[0]};
}

}  // namespace

Peer::Peer(Reactor& reactor, const Identity& identity, ReplicaId id, const Mesh::Options& options,
           const Mesh::Handlers& handlers)
    : id_(id),
      options_(options),
      handlers_(handlers),
      links_{Link(reactor, options.control, [this] { woken(Channel::control); }),
             Link(reactor, options.bulk, [this] { woken(Channel::bulk); })} {
  if (id > options.self) return;
  const Mesh::Member& member = options.members[raw(id)];
  const Connector::Options target{member.address, member.key, options.handshake_timeout};
  for (const Channel channel : {Channel::control, Channel::bulk}) {
    link(channel).connector.emplace(reactor, identity, target, dialling_handlers(channel));
  }
}

void Peer::send(Channel channel, SharedBytes frame) {
  Link& to = link(channel);
  if (frame.size() <= to.flow.limits().frame_bytes_max) return to.flow.send(std::move(frame));
  // The peer would hang up on it, and the frames behind it would be lost too.
  to.oversized_bytes = frame.size();
  to.flow.wake();
}

void Peer::check_greeting_again() {
  for (Link& each : links_) {
    each.check_again = true;
    each.flow.wake();
  }
}

void Peer::start() {
  for (Link& each : links_) {
    if (each.connector) each.connector->start();
  }
}

void Peer::answer(Acceptor& acceptor, Connection& connection, ByteView hello) {
  const std::optional<Channel> channel = channel_in(hello);
  const std::optional<std::string> objection =
      channel ? objection_to(hello) : "its hello names no channel";
  if (objection) {
    report({Fault::greeting_refused, *objection});
    connection.greet(make_hello(kRefusal));
    return connection.close(options_.handshake_timeout);
  }
  connection.greet(make_hello(raw(*channel)));
  // The peer would not call if it still had the older connection.
  if (link(*channel).connection) detach(*channel, {.reason = "replaced by a newer connection"});
  attach(*channel, Bytes(hello), acceptor.take(connection));
}

Connector::Handlers Peer::dialling_handlers(Channel channel) {
  return {
      .secured = [this, channel](Connection& made) { made.greet(make_hello(raw(channel))); },
      .greeted = [this, channel](Connection& made,
                                 ByteView hello) { answered(channel, made, hello); },
      .failed = [this](const Ending& ending) { report(ending); },
  };
}

void Peer::answered(Channel channel, Connection& connection, ByteView hello) {
  std::optional<std::string> objection = objection_to(hello);
  if (!objection && channel_in(hello) != channel) objection = "it refused our greeting";
  if (objection) return connection.end({Fault::greeting_refused, *objection});
  attach(channel, Bytes(hello), link(channel).connector->take());
}

Bytes Peer::make_hello(std::uint8_t first_byte) const {
  return static_cast<char>(first_byte) + options_.greeting;
}

std::optional<std::string> Peer::objection_to(ByteView hello) const {
  if (hello.empty() || hello.size() > 1 + kGreetingBytesMax) return "its hello is malformed";
  if (!handlers_.check_greeting) return std::nullopt;
  return handlers_.check_greeting(id_, hello.substr(1));
}

void Peer::attach(Channel channel, Bytes hello, std::unique_ptr<Connection> connection) {
  const auto deliver = [this, channel](std::vector<Frame> frames) {
    notify(handlers_.frames, id_, channel, std::move(frames));
  };
  const auto ended = [this, channel](Connection&, const Ending& ending) {
    detach(channel, ending);
  };
  connection->open(link(channel).flow, {.frames = deliver, .ended = ended});
  link(channel).hello = std::move(hello);
  link(channel).connection = std::move(connection);
  if (connected()) notify(handlers_.up, id_);
}

void Peer::detach(Channel channel, const Ending& ending) {
  const bool was_up = connected();
  link(channel).connection.reset();
  if (link(channel).connector) link(channel).connector->redial();
  report(ending);
  if (was_up) notify(handlers_.down, id_, ending.reason);
}

void Peer::woken(Channel channel) {
  Link& woke = link(channel);
  if (const std::size_t dropped = woke.flow.queue().take_dropped(); dropped > 0) {
    report({Fault::send_overflow, "dropped " + std::to_string(dropped) + " unsent frames"});
  }
  if (const std::size_t bytes = woke.oversized_bytes.exchange(0); bytes > 0) {
    report({Fault::oversized_frame, "did not send a frame of " + std::to_string(bytes) + " bytes"});
  }
  if (!woke.connection) return;
  if (woke.check_again.exchange(false)) {
    if (const auto objection = objection_to(woke.hello))
      woke.connection->end({Fault::greeting_refused, *objection});
  }
  woke.connection->resume();
}

void Peer::report(const Ending& ending) const {
  if (!ending.fault) return;
  notify(handlers_.fault, *ending.fault, id_,
         "replica " + std::to_string(raw(id_)) + ": " + ending.reason);
}

}  // namespace fnf::net
