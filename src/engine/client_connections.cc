#include "engine/client_connections.h"

#include "protocol/messages/wire.h"

namespace fnf {
namespace {

constexpr unsigned kStrangerQueriesMax = 16;

}  // namespace

ClientConnections::ClientConnections(const Membership& members, Greeting greeting,
                                     const SignatureScheme& signatures, Host& host,
                                     StatusBoard& board)
    : members_(members),
      greeting_(std::move(greeting)),
      signatures_(signatures),
      host_(host),
      board_(board),
      notice_(encode(ServerMessage(EpochNotice{}))) {
  publish_keys();
}

bool ClientConnections::on_opened(ClientId id, const PublicKey& key) {
  const std::lock_guard lock(mutex_);
  const bool admitted = clients_.authorizes(members_, key);
  connections_[id] = {key, admitted};
  return admitted;
}

void ClientConnections::on_closed(ClientId id) {
  const std::lock_guard lock(mutex_);
  const auto closed = connections_.extract(id);
  if (!closed) return;
  const auto& [key, admitted, refused, queries, instance] = closed.mapped();
  if (!instance) return;
  const auto route = routes_.find({key, *instance});
  if (route != routes_.end() && route->second == id) routes_.erase(route);
}

std::optional<ClientConnections::Accepted> ClientConnections::on_frame(ClientId id,
                                                                       ByteView frame) {
  std::optional<ClientMessage> message = decode_client_message(frame);
  const std::lock_guard lock(mutex_);
  const auto found = connections_.find(id);
  if (found == connections_.end() || found->second.refused) return std::nullopt;
  Connection& connection = found->second;
  if (!message) {
    refuse(id, Reject::malformed, "malformed frame");
  } else if (std::holds_alternative<StatusQuery>(*message)) {
    host_.send(id, encode(ServerMessage(board_.read())));
    if (!connection.admitted && ++connection.queries == kStrangerQueriesMax)
      refuse(id, Reject::over_limit, "too many queries on one connection");
  } else if (auto* change = std::get_if<KeyChange>(&*message)) {
    if (on_key_change(id, *change)) return Accepted{std::move(*change), {}};
  } else if (!connection.admitted) {
    refuse_key(id, connection.key);
  } else if (const auto* hello = std::get_if<Hello>(&*message)) {
    on_hello(id, connection, *hello);
  } else if (connection.instance) {
    // A client that broadcasts for an old epoch may have missed the notice of the new one.
    const auto* submit = std::get_if<Submit>(&*message);
    if (submit != nullptr && submit->broadcast && submit->epoch < epoch_) host_.send(id, notice_);
    return Accepted{std::move(*message), {connection.key, *connection.instance}};
  } else {
    refuse(id, Reject::malformed, "requests came before the hello");
  }
  return std::nullopt;
}

void ClientConnections::on_hello(ClientId id, Connection& connection, const Hello& hello) {
  if (auto reason = disagreement(greeting_, hello.greeting)) {
    return refuse(id, Reject::other_cluster, std::move(*reason));
  }
  if (connection.instance && connection.instance != hello.instance) {
    return refuse(id, Reject::malformed, "one connection serves one client instance");
  }
  connection.instance = hello.instance;
  routes_[{connection.key, hello.instance}] = id;
  host_.send(id, notice_);
}

// The connection is closed whether or not the change is valid, so that each signature check costs
// the sender a TLS handshake.
bool ClientConnections::on_key_change(ClientId id, const KeyChange& change) {
  const Bytes message = statement(members_.identity, change);
  const auto verifies = [&](const KeyChange::Approval& approval) {
    return signatures_.verify(members_.replicas[raw(approval.signer)], message, approval.signature);
  };
  const bool awaited = clients_.awaits(change);
  if (awaited &&
      !(is_complete(members_, change) && std::ranges::all_of(change.approvals, verifies))) {
    refuse(id, Reject::bad_signature, "the change lacks the signatures of f+1 operators");
    return false;
  }
  connections_.at(id).refused = true;
  host_.send(id, encode(ServerMessage(board_.read())));
  host_.close(id);
  return awaited;
}

void ClientConnections::refuse_key(ClientId id, const PublicKey& key) {
  refuse(id, Reject::unknown_client,
         "the cluster does not authorize the client key " + to_hex(view(key)));
}

void ClientConnections::publish_keys() {
  board_.update([&](ReplicaStatus& status) {
    status.key_changes = clients_.changes;
    status.clients.clear();
    for (const PublicKey& key : clients_.list(members_)) status.clients.emplace_back(view(key));
  });
}

void ClientConnections::refuse(ClientId id, Reject reason, std::string text) {
  connections_.at(id).refused = true;
  board_.count_reject(name(reason));
  host_.send(id, encode(ServerMessage(Refusal{std::move(text)})));
  host_.close(id);
}

void ClientConnections::admit(const ClientKeys& clients) {
  const std::lock_guard lock(mutex_);
  if (clients == clients_) return;
  clients_ = clients;
  publish_keys();
  for (const auto& [id, connection] : connections_) {
    if (connection.admitted && !clients_.authorizes(members_, connection.key))
      refuse_key(id, connection.key);
  }
}

void ClientConnections::announce(const EpochNotice& notice) {
  const SharedBytes frame = encode(ServerMessage(notice));
  const std::lock_guard lock(mutex_);
  if (notice.epoch() <= epoch_) return;
  epoch_ = notice.epoch();
  notice_ = frame;
  for (const auto& [recipient, id] : routes_) host_.send(id, frame);
}

void ClientConnections::send(ReplyQueues&& replies) {
  for (auto& [recipient, runs] : replies) {
    std::unique_lock lock(mutex_);
    const auto route = routes_.find(recipient);
    if (route == routes_.end()) continue;
    const ClientId id = route->second;
    lock.unlock();
    in_frames(std::move(runs), &Run::results, [&](std::vector<Run> some) {
      host_.send(id, encode(ServerMessage(Replies{std::move(some)})));
    });
  }
}

}  // namespace fnf
