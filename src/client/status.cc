#include "fnf/status.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "client/ask_all.h"
#include "cluster/description.h"
#include "cluster/error_code.h"
#include "net/dialer.h"
#include "net/identity.h"
#include "net/loop.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

// Collects the first answer, or the first failure, of each replica.
class Answers {
 public:
  explicit Answers(std::size_t replicas) : answers_(replicas), missing_(replicas) {}

  void set(std::size_t id, ReplicaStatus status) {
    const std::lock_guard lock(mutex_);
    if (answers_[id]) return;
    answers_[id] = std::move(status);
    if (--missing_ == 0) complete_.notify_one();
  }

  std::vector<std::optional<ReplicaStatus>> wait(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    complete_.wait_for(lock, timeout, [this] { return missing_ == 0; });
    return answers_;
  }

 private:
  std::mutex mutex_;
  std::condition_variable complete_;
  std::vector<std::optional<ReplicaStatus>> answers_;
  std::size_t missing_;
};

ReplicaStatus unreachable(std::string error) {
  ReplicaStatus status;
  status.error = std::move(error);
  return status;
}

ReplicaStatus read_answer(ByteView frame) {
  std::optional<ServerMessage> message = decode_server_message(frame);
  if (message && std::holds_alternative<Refusal>(*message))
    return unreachable(std::get<Refusal>(*message).reason);
  auto* status = message ? std::get_if<ReplicaStatus>(&*message) : nullptr;
  if (status == nullptr) return unreachable("its answer is not a status");
  status->reachable = true;
  return std::move(*status);
}

// A replica has no complaint about itself, so we take the one that most of its peers have.
std::string commonest_complaint(const std::vector<ReplicaStatus>& statuses, std::uint32_t id) {
  std::map<std::string, std::uint32_t> counts;
  for (const ReplicaStatus& peer : statuses) {
    if (peer.reachable && peer.id != id && id < peer.speeds.size())
      ++counts[peer.speeds[id].complaint];
  }
  const auto most =
      std::ranges::max_element(counts, {}, [](const auto& each) { return each.second; });
  return most != counts.end() ? most->first : "";
}

void fill_in_standings(std::vector<ReplicaStatus>& statuses) {
  const ReplicaStatus& latest = *std::ranges::max_element(statuses, {}, &ReplicaStatus::epoch);
  for (ReplicaStatus& status : statuses) {
    const std::vector<LeaderStatus>& leaders = (status.reachable ? status : latest).leaders;
    if (status.id < leaders.size()) status.standing = leaders[status.id];
    if (status.id < status.speeds.size()) status.speed = status.speeds[status.id];
    status.speed.complaint = commonest_complaint(statuses, status.id);
  }
}

}  // namespace

std::vector<ReplicaStatus> query_status(const Cluster& cluster, std::chrono::milliseconds timeout) {
  return with_code(Error::Code::io, [&] { return ask_all(cluster, StatusQuery{}, timeout); });
}

std::vector<ReplicaStatus> ask_all(const Cluster& cluster, const ClientMessage& message,
                                   std::chrono::milliseconds timeout) {
  const std::vector<ReplicaDescription>& replicas = ClusterDescription::of(cluster).replicas;
  Answers answers(replicas.size());
  const net::Identity identity(SigningKey::generate());
  net::Loop loop;
  std::deque<net::Dialer> dialers;
  for (std::size_t id = 0; id < replicas.size(); ++id) {
    net::Dialer::Handlers handlers;
    handlers.up = [&, id] { dialers[id].send(encode(message)); };
    handlers.down = [&, id](const std::string& reason) {
      answers.set(id, unreachable(replicas[id].client_address.text() + ": " + reason));
    };
    handlers.frames = [&, id](const std::vector<net::Frame>& frames) {
      answers.set(id, read_answer(frames.front().bytes));
    };
    dialers.emplace_back(loop, identity,
                         net::Dialer::Options{replicas[id].client_address, replicas[id].key, {}},
                         std::move(handlers));
  }
  loop.start();
  const auto received = answers.wait(timeout);
  loop.stop();

  std::vector<ReplicaStatus> statuses;
  for (std::uint32_t id = 0; id < replicas.size(); ++id) {
    ReplicaStatus& status = statuses.emplace_back(received[id].value_or(
        unreachable(replicas[id].client_address.text() + ": no answer in time")));
    status.id = id;
    status.metrics_url = replicas[id].metrics_url();
  }
  fill_in_standings(statuses);
  return statuses;
}

}  // namespace fnf
