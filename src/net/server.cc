#include "net/server.h"

#include <limits>
#include <mutex>
#include <set>
#include <unordered_map>
#include <utility>

#include "net/acceptor.h"
#include "net/buffer_quotas.h"
#include "net/notify.h"

namespace fnf::net {

class Server::Impl {
 public:
  Impl(Loop& loop, const Identity& identity, Options options, Handlers handlers)
      : reactor_(loop.reactor()),
        options_(std::move(options)),
        handlers_(std::move(handlers)),
        acceptor_(*reactor_, identity,
                  {options_.listen, options_.handshakes_max, options_.handshake_timeout,
                   options_.handshakes_share},
                  {.secured = [this](Connection& connection) { admit(connection); },
                   .fault =
                       [this](Fault fault, const std::string& detail) {
                         notify(handlers_.fault, fault, detail);
                       }}),
        starter_(*reactor_, [this] { acceptor_.start(); }) {}

  void start() { starter_.signal(); }
  [[nodiscard]] std::uint16_t port() const { return acceptor_.port(); }

  void send(ConnectionId id, SharedBytes frame) {
    const std::lock_guard lock(mutex_);
    const auto found = clients_.find(id);
    if (found != clients_.end()) found->second->flow.send(std::move(frame));
  }

  void close(ConnectionId id) {
    const std::lock_guard lock(mutex_);
    const auto found = clients_.find(id);
    if (found == clients_.end()) return;
    found->second->flow.queue().seal();
    found->second->flow.wake();
  }

 private:
  struct Client {
    // The queue is unlimited at first, because the owner may send before it has set the limits.
    Client(Reactor& reactor, Task on_wake)
        : flow(reactor, {.unsent_bytes_max = std::numeric_limits<std::size_t>::max()},
               SendQueue::Overflow::give_up, std::move(on_wake)),
          lifetime(reactor) {}

    std::size_t buffered_bytes() { return connection->buffered_bytes() + flow.queue().bytes(); }

    Flow flow;
    Timer lifetime;
    std::unique_ptr<Connection> connection;
    BufferQuota* quota = nullptr;  // Null for a connection that has a lifetime.
  };

  std::optional<ConnectionId> displaceable_for(const PublicKey& key) const {
    if (!displaceable_.empty()) return *displaceable_.begin();
    const auto count = [](const auto& entry) { return entry.second.buffered.size(); };
    const auto most = std::ranges::max_element(quotas_, {}, count);
    const auto own = quotas_.find(key);
    if (most == quotas_.end() || count(*most) <= (own == quotas_.end() ? 0 : count(*own)) + 1)
      return std::nullopt;
    return most->second.buffered.rbegin()->first;
  }

  BufferQuota& quota_of(const PublicKey& key) {
    const auto resume_all = [this, key] {
      for (auto order = quotas_.at(key).read_order(); !order.empty();)
        clients_.at(order.pop())->flow.wake();
    };
    return quotas_
        .try_emplace(key, *reactor_, options_.key_unprocessed_bytes_max, resume_all,
                     buffered_bytes_)
        .first->second;
  }

  // Enforces the limits on buffered bytes. It runs whenever a connection's buffers may have grown.
  void account(ConnectionId id, Client& client) {
    if (client.quota == nullptr) return;
    BufferQuota& quota = *client.quota;
    quota.note(id, client.buffered_bytes());
    const auto key_is_over = [&] { return quota.bytes > options_.key_buffered_bytes_max; };
    const auto all_are_over = [&] { return buffered_bytes_ > 2 * options_.key_buffered_bytes_max; };
    if (!key_is_over() && !all_are_over()) return;
    // The other connections' buffers may have shrunk since they were last counted.
    for (const auto& [other, each] : clients_) {
      if (each->quota != nullptr) each->quota->note(other, each->buffered_bytes());
    }
    while (key_is_over()) drop_largest(quota);
    const auto bytes = [](const auto& entry) { return entry.second.bytes; };
    while (all_are_over()) drop_largest(std::ranges::max_element(quotas_, {}, bytes)->second);
  }

  void drop_largest(BufferQuota& quota) {
    const ConnectionId largest = quota.largest();
    Client& victim = *clients_.at(largest);
    quota.forget(largest);
    victim.quota = nullptr;
    victim.connection->end({Fault::over_key_limit, "its key's connections hold too much"});
    victim.flow.queue().seal();
    victim.flow.wake();
  }

  void admit(Connection& connection) {
    const std::size_t limit = options_.connections_share.limit(options_.connections_max);
    if (clients_.size() >= limit) {
      const std::string note = descriptor_note(limit, options_.connections_max);
      const std::optional<ConnectionId> victim = displaceable_for(connection.peer_key());
      if (!victim) {
        return connection.end(
            {Fault::too_many_connections, "refused at the connection limit" + note});
      }
      remove(*victim, {Fault::too_many_connections, "displaced at the connection limit" + note});
    }
    const ConnectionId id{++admitted_};
    Client& client = add(id);
    client.connection = acceptor_.take(connection);
    open(id, client, handlers_.opened ? handlers_.opened(id, connection.peer_key()) : Admission{});
  }

  Client& add(ConnectionId id) {
    auto client = std::make_unique<Client>(*reactor_, [this, id] { woken(id); });
    const std::lock_guard lock(mutex_);
    return *clients_.emplace(id, std::move(client)).first->second;
  }

  void open(ConnectionId id, Client& client, const Admission& admission) {
    client.flow.set_limits(admission.limits);
    if (admission.lifetime) {
      displaceable_.insert(id);
      client.lifetime.set(*admission.lifetime, [this, id] { close(id); });
    } else {
      client.quota = &quota_of(client.connection->peer_key());
      client.quota->note(id, 0);
      client.flow.allowance().join(client.quota->unprocessed);
    }
    const auto deliver = [this, id, &client](std::vector<Frame> frames) {
      if (client.quota != nullptr) client.quota->note_read(id);
      if (!client.flow.queue().sealed()) notify(handlers_.frames, id, std::move(frames));
    };
    client.connection->open(
        client.flow,
        {.frames = deliver,
         .ended = [this, id](Connection&, const Ending& ending) { remove(id, ending); },
         .pause_when_half_full = true,
         .has_read = [this, id, &client] { account(id, client); }});
  }

  void woken(ConnectionId id) {
    Client& client = *clients_.at(id);
    if (client.flow.queue().sealed()) {
      if (client.flow.queue().take_dropped() > 0) {
        return remove(id, {Fault::send_overflow, "the client does not read fast enough"});
      }
      client.connection->close(options_.close_timeout);
    }
    client.connection->resume();
    if (clients_.contains(id)) account(id, client);
  }

  void remove(ConnectionId id, const Ending& ending) {
    std::unique_lock lock(mutex_);
    const std::unique_ptr<Client> client = std::move(clients_.extract(id).mapped());
    lock.unlock();
    displaceable_.erase(id);
    if (client->quota != nullptr) client->quota->forget(id);
    if (ending.fault) {
      notify(handlers_.fault, *ending.fault,
             client->connection->peer_address() + ": " + ending.reason);
    }
    notify(handlers_.closed, id);
  }

  const std::shared_ptr<Reactor> reactor_;
  const Options options_;
  const Handlers handlers_;
  Acceptor acceptor_;
  std::uint64_t admitted_ = 0;
  std::set<ConnectionId> displaceable_;
  std::map<PublicKey, BufferQuota> quotas_;
  std::size_t buffered_bytes_ = 0;
  // Only the loop thread changes the map, so only its changes and other threads' reads need a lock.
  std::mutex mutex_;
  std::unordered_map<ConnectionId, std::unique_ptr<Client>> clients_;
  Wakeup starter_;
};

Server::Server(Loop& loop, const Identity& identity, Options options, Handlers handlers)
    : impl_(std::make_unique<Impl>(loop, identity, std::move(options), std::move(handlers))) {
  impl_->start();
}

Server::~Server() = default;

std::uint16_t Server::port() const { return impl_->port(); }

void Server::send(ConnectionId id, SharedBytes frame) { impl_->send(id, std::move(frame)); }

void Server::close(ConnectionId id) { impl_->close(id); }

}  // namespace fnf::net
