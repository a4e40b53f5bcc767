#include "engine/client_desk.h"

#include "protocol/wire.h"

namespace fnf {
namespace {

constexpr std::size_t kRepliesFrameBytes = 128 * kKiB;

void send_in_frames(Host& host, ClientId to, std::vector<Run> runs) {
  Replies replies;
  std::size_t bytes = 0;
  for (Run& run : runs) {
    if (bytes > kRepliesFrameBytes || replies.runs.size() == kItemsPerFrameMax) {
      host.send(to, encode(ServerMessage(std::exchange(replies, {}))));
      bytes = 0;
    }
    bytes += run.results.size();
    replies.runs.push_back(std::move(run));
  }
  host.send(to, encode(ServerMessage(std::move(replies))));
}

}  // namespace

ClientDesk::ClientDesk(const Membership& members, Greeting greeting, Host& host, StatusBoard& board)
    : members_(members),
      greeting_(std::move(greeting)),
      host_(host),
      board_(board),
      notice_(encode(ServerMessage(EpochNotice{}))) {}

void ClientDesk::on_opened(ClientId id, const PublicKey& key) {
  const std::lock_guard lock(mutex_);
  connections_[id].key = key;
}

void ClientDesk::on_closed(ClientId id) {
  const std::lock_guard lock(mutex_);
  const auto closed = connections_.extract(id);
  if (!closed) return;
  const auto& [key, instance] = closed.mapped();
  if (!instance) return;
  const auto route = routes_.find({key, *instance});
  if (route != routes_.end() && route->second == id) routes_.erase(route);
}

std::optional<ClientDesk::Accepted> ClientDesk::on_frame(ClientId id, ByteView frame) {
  std::optional<ClientMessage> message = decode_client_message(frame);
  const std::lock_guard lock(mutex_);
  const auto found = connections_.find(id);
  if (found == connections_.end()) return std::nullopt;
  Connection& connection = found->second;
  if (!message) {
    refuse(id, Reject::malformed, "malformed frame");
  } else if (std::holds_alternative<StatusQuery>(*message)) {
    host_.send(id, encode(ServerMessage(board_.read())));
  } else if (!members_.authorizes(connection.key)) {
    refuse(id, Reject::unknown_client,
           "the cluster file does not authorize the client key " + to_hex(view(connection.key)));
  } else if (const auto* hello = std::get_if<Hello>(&*message)) {
    on_hello(id, connection, *hello);
  } else if (const auto* query = std::get_if<ReceiptQuery>(&*message);
             query != nullptr && connection.instance) {
    return Accepted{*query, {connection.key, *connection.instance}};
  } else if (connection.instance) {
    auto& submit = std::get<Submit>(*message);
    // It may have missed a notice.
    if (submit.broadcast && submit.epoch < epoch_) host_.send(id, notice_);
    return Accepted{std::move(submit), {connection.key, *connection.instance}};
  } else {
    refuse(id, Reject::malformed, "requests came before the hello");
  }
  return std::nullopt;
}

void ClientDesk::on_hello(ClientId id, Connection& connection, const Hello& hello) {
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

void ClientDesk::refuse(ClientId id, Reject reason, std::string text) {
  board_.count_reject(name(reason));
  host_.send(id, encode(ServerMessage(Refusal{std::move(text)})));
  host_.close(id);
}

void ClientDesk::announce(const EpochNotice& notice) {
  const SharedBytes frame = encode(ServerMessage(notice));
  const std::lock_guard lock(mutex_);
  if (notice.epoch() <= epoch_) return;
  epoch_ = notice.epoch();
  notice_ = frame;
  for (const auto& [recipient, id] : routes_) host_.send(id, frame);
}

void ClientDesk::send(ReplyQueues&& replies) {
  for (auto& [recipient, runs] : replies) {
    std::unique_lock lock(mutex_);
    const auto route = routes_.find(recipient);
    if (route == routes_.end()) continue;
    const ClientId id = route->second;
    lock.unlock();
    send_in_frames(host_, id, std::move(runs));
  }
}

}  // namespace fnf
