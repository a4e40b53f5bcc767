#include "gateway/gateway.h"

#include <sys/socket.h>

#include <algorithm>
#include <map>
#include <set>

#include "apps/kv.h"
#include "base/mailbox.h"
#include "fnf/error.h"
#include "gateway/connection.h"
#include "net/listener.h"
#include "net/loop.h"

namespace fnf::gateway {
namespace {

constexpr int kAcceptsPerTurn = 64;
// For all connections together: beyond the first nobody is read ahead of, and beyond the second the
// connection that holds most is closed.
constexpr std::size_t kAllReadAheadBytesMax = 96 * kMiB;
constexpr std::size_t kHeldBytesMax = 256 * kMiB;
// No round begins while this much is with the cluster.
constexpr std::size_t kRequestsOutMax = 8192;
constexpr std::size_t kBytesOutMax = 16 * kMiB;

const Cluster& running_kv(const Cluster& cluster) {
  if (cluster.application() == kv::kName) return cluster;
  throw Error("a gateway serves kv, and the cluster in " + cluster.folder().string() + " runs " +
              cluster.application());
}

net::Descriptor open_port(const Options& options) {
  const std::vector<net::Endpoint> endpoints = net::resolve(options.address).endpoints;
  if (!options.password && !std::ranges::all_of(endpoints, &net::Endpoint::is_loopback)) {
    throw Error(options.address.text() + " is not a loopback address, so the gateway needs a " +
                "password: give --password-file, or set FNF_PASSWORD");
  }
  return net::listen_on(options.address);
}

// Room for a whole round beyond the gateway's own limits, so that submitting never blocks.
ClientOptions client_options(const Cluster& cluster) {
  return {.outstanding_requests_max = kRequestsOutMax + cluster.buckets(),
          .outstanding_bytes_max = 2 * (kBytesOutMax + cluster.request_bytes_max())};
}

}  // namespace

class Gateway::Impl {
 public:
  Impl(const Cluster& cluster, const Options& options)
      : site_{running_kv(cluster), options.password, options.timeout},
        listener_(reactor(), open_port(options), kAcceptsPerTurn,
                  {[this](net::Descriptor descriptor, const net::Endpoint& /*caller*/) {
                    admit(std::move(descriptor));
                  }}),
        client_(cluster, std::make_shared<kv::Store>(), client_options(cluster)) {
    site_.port = address().port;
    loop_.post([this] { listener_.start(); });
    loop_.start("fnf-gateway");
  }

  ~Impl() { loop_.stop(); }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  [[nodiscard]] const Address& address() const { return listener_.address(); }

 private:
  struct Seat {
    std::unique_ptr<Connection> connection;
    std::size_t bytes = 0;
    std::optional<std::uint64_t> turn;  // While its round waits for room.
  };

  struct Answer {
    std::uint64_t seat = 0;
    std::size_t index = 0;
    std::size_t request_bytes = 0;
    Result result;
  };

  net::Reactor& reactor() { return *loop_.reactor(); }

  void admit(net::Descriptor descriptor) {
    if (seats_.size() >= kConnectionsMax && !strangers_.empty()) close(*strangers_.begin());
    if (seats_.size() >= kConnectionsMax) {
      constexpr std::string_view kFull = "-ERR max number of clients reached\r\n";
      ::send(descriptor.get(), kFull.data(), kFull.size(), MSG_NOSIGNAL);
      return;
    }
    net::tolerate_slow_reader(descriptor.get());
    const std::uint64_t id = ++last_id_;
    seats_[id].connection = std::make_unique<Connection>(reactor(), std::move(descriptor), site_,
                                                         id, [this, id] { attend(id); });
    strangers_.insert(id);
    site_.connections = seats_.size();
    attend(id);
  }

  void attend(std::uint64_t id) {
    serve(id);
    while (held_bytes_ > kHeldBytesMax)
      close(strangers_.empty() ? greediest() : *strangers_.begin());
    if (held_bytes_ < kAllReadAheadBytesMax) {
      for (const std::uint64_t unread : std::exchange(unread_, {})) serve(unread);
    }
    while (!waiting_.empty() && requests_out_ < kRequestsOutMax && bytes_out_ < kBytesOutMax) {
      const std::uint64_t next = waiting_.extract(waiting_.begin()).mapped();
      begin_round(next);
    }
  }

  [[nodiscard]] std::uint64_t greediest() const {
    const auto bytes = [](const auto& seat) { return seat.second.bytes; };
    return std::ranges::max_element(seats_, {}, bytes)->first;
  }

  void serve(std::uint64_t id) {
    const auto found = seats_.find(id);
    if (found == seats_.end()) return;
    Seat& seat = found->second;
    const bool read_ahead = held_bytes_ < kAllReadAheadBytesMax;
    if (!seat.connection->serve(std::chrono::steady_clock::now(), read_ahead)) return close(id);
    const Conversation& conversation = seat.connection->conversation();
    if (!read_ahead && conversation.held_back()) unread_.insert(id);
    if (conversation.trusted()) strangers_.erase(id);
    held_bytes_ -= std::exchange(seat.bytes, conversation.footprint());
    held_bytes_ += seat.bytes;
    if (seat.turn || !conversation.round_due()) return;
    seat.turn = ++last_turn_;
    waiting_.emplace(last_turn_, id);
  }

  void close(std::uint64_t id) {
    const Seat seat = std::move(seats_.extract(id).mapped());
    held_bytes_ -= seat.bytes;
    if (seat.turn) waiting_.erase(*seat.turn);
    strangers_.erase(id);
    unread_.erase(id);
    site_.connections = seats_.size();
  }

  void begin_round(std::uint64_t id) {
    Seat& seat = seats_.at(id);
    seat.turn.reset();
    Agenda::Round round =
        seat.connection->conversation().begin_round(std::chrono::steady_clock::now());
    if (round.requests.empty()) return serve(id);
    for (std::size_t index = 0; index < round.requests.size(); ++index) {
      const std::size_t bytes = round.requests[index].size();
      ++requests_out_;
      bytes_out_ += bytes;
      const auto done = [this, id, index, bytes](Result result) {
        if (answers_.post({id, index, bytes, std::move(result)}))
          loop_.post([this] { take_answers(); });
      };
      client_.submit(std::move(round.requests[index]), done,
                     {round.timeout, static_cast<std::uint32_t>(id)});
    }
  }

  // A connection is attended once for all its answers, so that it writes them together.
  void take_answers() {
    std::set<std::uint64_t> answered;
    for (const Answer& answer : answers_.take()) {
      --requests_out_;
      bytes_out_ -= answer.request_bytes;
      answered.insert(answer.seat);
      if (const auto found = seats_.find(answer.seat); found != seats_.end())
        found->second.connection->conversation().on_result(answer.index, answer.result);
    }
    for (const std::uint64_t id : answered) attend(id);
  }

  net::Loop loop_;
  Site site_;
  net::Listener listener_;

  std::map<std::uint64_t, Seat> seats_;
  std::uint64_t last_id_ = 0;
  std::size_t held_bytes_ = 0;
  std::set<std::uint64_t> strangers_;  // They have not given the password, and are closed first.
  std::set<std::uint64_t> unread_;     // They wait for memory to be read ahead of.

  std::map<std::uint64_t, std::uint64_t> waiting_;  // Connections, by turn.
  std::uint64_t last_turn_ = 0;
  std::size_t requests_out_ = 0;
  std::size_t bytes_out_ = 0;
  Mailbox<Answer> answers_;
  Client client_;
};

Gateway::Gateway(const Cluster& cluster, const Options& options)
    : impl_(std::make_unique<Impl>(cluster, options)) {}

Gateway::~Gateway() = default;

const Address& Gateway::address() const { return impl_->address(); }

}  // namespace fnf::gateway
