#include "gateway/gateway.h"

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <deque>
#include <fstream>
#include <map>
#include <set>

#include "apps/kv.h"
#include "base/descriptor_budget.h"
#include "base/log.h"
#include "base/mailbox.h"
#include "base/token_bucket.h"
#include "client/withdrawal.h"
#include "fnf/error.h"
#include "gateway/connection.h"
#include "gateway/dispatcher.h"
#include "gateway/socket_watch.h"
#include "net/listener.h"
#include "net/loop.h"

namespace fnf::gateway {
namespace {

constexpr int kAcceptsPerTurn = 64;
constexpr std::size_t kReadsPerTurn = 64;
constexpr Duration kWarningInterval = std::chrono::seconds(10);
constexpr Duration kTickInterval = std::chrono::milliseconds(50);
// Limits on the memory that all connections hold together. Above the first, the gateway stops
// reading ahead from clients that are not reading their replies. Above the second it closes
// connections: first those that have not given the password, and then the one that holds the most.
constexpr std::size_t kAllReadAheadBytesMax = 96 * kMiB;
constexpr std::size_t kHeldBytesMax = 256 * kMiB;
// How long the commands of a client that has hung up may wait before we assume that the client is
// gone.
constexpr Duration kHangupTimeout = std::chrono::seconds(1);

const Cluster& running_kv(const Cluster& cluster) {
  if (cluster.application() == kv::kName) return cluster;
  throw Error("a gateway serves kv, and the cluster in " + cluster.folder().string() + " runs " +
              cluster.application());
}

const Address& checked_address(const Options& options) {
  const std::vector<net::Endpoint> endpoints =
      net::resolve_for_listening(options.address).endpoints;
  if (!options.password && !std::ranges::all_of(endpoints, &net::Endpoint::is_loopback)) {
    throw Error(options.address.text() + " is not a loopback address, so the gateway needs a " +
                "password: give --password-file, or set FNF_PASSWORD");
  }
  return options.address;
}

// The file descriptors for the event loops and the listening sockets, and for a connection and a
// name look-up for each replica.
std::size_t own_descriptors(const Cluster& cluster) {
  return 16 + 2 * std::size_t{cluster.replicas()};
}

// The client's limits exceed the dispatcher's by a whole round, and by one of the dispatcher's own
// requests on each stream. So submitting a request never blocks the event loop.
ClientOptions client_options(const Cluster& cluster) {
  return {
      .outstanding_requests_max = Dispatcher::kRequestsOutMax + 2 * std::size_t{cluster.buckets()},
      .outstanding_bytes_max = 2 * (Dispatcher::kBytesOutMax + cluster.request_bytes_max())};
}

// The resident memory of this process, or 0 if /proc is not mounted.
std::size_t resident_bytes() {
  std::size_t all_pages = 0;
  std::size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  return resident_pages * static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
}

}  // namespace

class Gateway::Impl {
 public:
  Impl(const Cluster& cluster, const Options& options)
      : descriptors_("the gateway", own_descriptors(cluster)),
        site_{running_kv(cluster), options.password, options.timeout},
        listener_(
            reactor(), checked_address(options), kAcceptsPerTurn,
            {[this](net::Descriptor descriptor, const net::Endpoint& caller) {
               admit(std::move(descriptor), caller);
             },
             [this](int error) { warn("cannot accept a connection: " + net::error_text(error)); }}),
        client_(cluster, std::make_shared<kv::Store>(), client_options(cluster)) {
    site_.port = address().port;
    site_.memory_used = resident_bytes;
    for (const int socket : listener_.sockets()) {
      if (!watch_.add_listener(socket))
        throw Error("cannot watch the gateway's port: " + net::error_text(errno));
    }
    loop_.post([this] { listener_.start(); });
    loop_.every(kTickInterval, [this] { tick(); });
    loop_.start("fnf-gateway");
  }

  ~Impl() { loop_.stop(); }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  [[nodiscard]] const Address& address() const { return listener_.address(); }

 private:
  using Id = Dispatcher::Id;

  // An open connection, and the memory that it held when it was last served.
  struct Seat {
    std::unique_ptr<Connection> connection;
    std::size_t bytes = 0;
  };

  struct Answer {
    std::uint64_t request = 0;
    Result result;
  };

  net::Reactor& reactor() { return *loop_.reactor(); }

  // Returns null if the connection has been closed.
  Connection* find(Id id) {
    const auto found = seats_.find(id);
    return found == seats_.end() ? nullptr : found->second.connection.get();
  }

  void warn(const std::string& message) {
    if (warnings_.take(now_, kWarningInterval, {})) log::warn("gateway: " + message);
  }

  // Returns whether there is room for another connection. At the limit, it closes the oldest
  // connection that has not given the password.
  bool make_room() {
    const std::size_t limit = DescriptorShare{&descriptors_}.limit(kConnectionsMax);
    site_.connections_max = limit;
    if (seats_.size() < limit) return true;
    warn(std::string(strangers_.empty() ? "refusing new connections"
                                        : "closing connections that have not given the password") +
         ": max number of clients reached" + descriptor_note(limit, kConnectionsMax));
    if (!strangers_.empty()) close(*strangers_.begin());
    return seats_.size() < limit;
  }

  void admit(net::Descriptor descriptor, const net::Endpoint& caller) {
    if (!make_room() || !watch_.add_connection(descriptor.get(), last_id_ + 1)) {
      constexpr std::string_view kFull = "-ERR max number of clients reached\r\n";
      ::send(descriptor.get(), kFull.data(), kFull.size(), MSG_NOSIGNAL);
      ++site_.connections_refused;
      return;
    }
    net::tolerate_slow_reader(descriptor.get());
    const Id id = ++last_id_;
    seats_[id].connection = std::make_unique<Connection>(reactor(), std::move(descriptor), site_,
                                                         id, caller.address(), [this, id] {
                                                           woken_.push_back(id);
                                                           next_turn_.signal();
                                                         });
    strangers_.insert(id);
    ++site_.connections_accepted;
    site_.connections = seats_.size();
    serve(id);
  }

  // One turn of the event loop. The order of its steps matters.
  //
  // Replies are written before we look for hang-ups, because writing to a closed socket resets the
  // connection, and its remaining commands are then dropped. Input is also read before we look. If
  // its sender had closed another connection first, we then see that hang-up, and give the closed
  // connection's input the earlier place in line.
  void take_turn() {
    now_ = std::chrono::steady_clock::now();
    take_answers();
    std::vector<std::pair<Id, bool>> attended;
    for (; !woken_.empty() && attended.size() < kReadsPerTurn; woken_.pop_front()) {
      if (Connection* connection = find(woken_.front()))
        attended.emplace_back(woken_.front(), connection->receive(now_));
    }
    if (!woken_.empty()) next_turn_.signal();
    take_hangups(attended);
    for (const auto& [id, received] : attended) {
      if (received) note_arrival(id);
    }
    for (const auto& [id, received] : attended) serve(id);
    if (held_bytes_ < kAllReadAheadBytesMax) {
      for (const Id unread : std::exchange(unread_, {})) serve(unread);
    }
    give_up_on_the_departed();
    dispatcher_.dispatch(now_);
  }

  void tick() {
    now_ = std::chrono::steady_clock::now();
    for (const Id id : dispatcher_.tick(now_)) serve(id);
    take_turn();
  }

  // Each connection is served once for all its answers, so that it writes the replies together.
  void take_answers() {
    std::set<Id> answered;
    for (const Answer& answer : answers_.take()) {
      if (const auto id = dispatcher_.on_result(answer.request, answer.result, now_))
        answered.insert(*id);
    }
    for (const Id id : answered) serve(id);
  }

  // `attended` says which connections have received input in this turn.
  void take_hangups(const std::vector<std::pair<Id, bool>>& attended) {
    SocketWatch::News news = watch_.take_news();
    if (news.callers_wait) {
      // A client may have connected, sent commands and hung up before we accepted it.
      listener_.accept_waiting();
      const SocketWatch::News more = watch_.take_news();
      news.hangups.insert(news.hangups.end(), more.hangups.begin(), more.hangups.end());
    }
    for (const auto [id, reset] : news.hangups) {
      if (reset) close(id);
      Connection* connection = find(id);
      if (connection == nullptr || hung_up_.contains(id)) continue;
      connection->note_hangup();
      if (connection->receive(now_) || std::ranges::count(attended, std::pair(id, true)) > 0)
        note_arrival(id);
      hung_up_.insert(id);
      serve(id);
    }
  }

  // Input that is read after a hang-up arrived before the hang-up, so such a connection keeps its
  // place in line.
  void note_arrival(Id id) {
    Connection* connection = find(id);
    if (connection != nullptr && !hung_up_.contains(id))
      connection->conversation().note_arrival({++last_arrival_, now_});
  }

  // A client that has hung up may be gone, or it may have closed only its own half and be waiting
  // for its replies, as `nc` does. Only writing a reply can tell the two apart. So its commands run
  // as long as the cluster answers, and its writes are dropped when they would have to wait.
  void give_up_on_the_departed() {
    if (hung_up_.empty()) return;
    const bool cut_off = Withdrawal::cut_off(client_);
    const bool stalled = dispatcher_.longest_wait_for_result(now_) >= kHangupTimeout;
    const bool others_wait = dispatcher_.longest_wait_in_line(now_) >= kHangupTimeout;
    std::vector<Id> refused;
    for (const Id id : hung_up_) {
      Conversation& conversation = find(id)->conversation();
      Agenda& agenda = conversation.agenda();
      const bool overdue = now_ - find(id)->last_traffic() >= kHangupTimeout;
      const bool outage = cut_off || (overdue && stalled);
      const bool obstructs = others_wait && conversation.held_back();
      if (agenda.round_under_way()) {
        if (outage && withdrawn_.insert(id).second) Withdrawal::withdraw(client_, id);
        continue;
      }
      withdrawn_.erase(id);
      if ((outage || obstructs) && !agenda.refuses_writes()) {
        agenda.refuse_writes();
        refused.push_back(id);
      }
    }
    for (const Id id : refused) serve(id);
  }

  [[nodiscard]] Id greediest() const {
    const auto bytes = [](const auto& seat) { return seat.second.bytes; };
    return std::ranges::max_element(seats_, {}, bytes)->first;
  }

  void serve(Id id) {
    const auto found = seats_.find(id);
    if (found == seats_.end()) return;
    Seat& seat = found->second;
    const bool read_ahead = held_bytes_ < kAllReadAheadBytesMax;
    if (!seat.connection->serve(now_, read_ahead)) return close(id);
    Conversation& conversation = seat.connection->conversation();
    if (!read_ahead && conversation.held_back()) unread_.insert(id);
    if (conversation.trusted()) strangers_.erase(id);
    dispatcher_.update(id, conversation, now_);
    held_bytes_ -= std::exchange(seat.bytes, conversation.footprint());
    held_bytes_ += seat.bytes;
    while (held_bytes_ > kHeldBytesMax)
      close(strangers_.empty() ? greediest() : *strangers_.begin());
  }

  void close(Id id) {
    const auto closed = seats_.extract(id);
    if (!closed) return;
    const Seat& seat = closed.mapped();
    if (seat.connection->conversation().agenda().round_under_way())
      Withdrawal::withdraw(client_, id);
    dispatcher_.remove(id);
    held_bytes_ -= seat.bytes;
    for (std::set<Id>* ids : {&strangers_, &unread_, &hung_up_, &withdrawn_}) ids->erase(id);
    site_.connections = seats_.size();
  }

  void submit(Dispatcher::Request request) {
    const auto done = [this, number = request.number](Result result) {
      if (answers_.post({number, std::move(result)})) next_turn_.signal();
    };
    Withdrawal::submit(client_, request.connection, std::move(request.bytes), done, request.options,
                       request.read_order);
  }

  const DescriptorBudget descriptors_;
  net::Loop loop_;
  Site site_;
  net::Listener listener_;
  net::Wakeup next_turn_{reactor(), [this] { take_turn(); }};
  SocketWatch watch_{reactor(), [this] { next_turn_.signal(); }};
  Instant now_ = std::chrono::steady_clock::now();  // When the latest turn began.

  TokenBucket warnings_;

  std::map<Id, Seat> seats_;
  Id last_id_ = 0;
  std::uint64_t last_arrival_ = 0;
  std::size_t held_bytes_ = 0;
  std::deque<Id> woken_;    // Connections whose sockets are ready.
  std::set<Id> strangers_;  // Connections that have not given the password. They are closed first.
  std::set<Id> unread_;  // Connections that wait for memory, so that their input can be read ahead.
  std::set<Id> hung_up_;
  std::set<Id> withdrawn_;  // Connections whose latest round `client_` has been asked to withdraw.

  Dispatcher dispatcher_{site_,
                         [this](Dispatcher::Request request) { submit(std::move(request)); }};
  Mailbox<Answer> answers_;
  Client client_;
};

Gateway::Gateway(const Cluster& cluster, const Options& options)
    : impl_(std::make_unique<Impl>(cluster, options)) {}

Gateway::~Gateway() = default;

const Address& Gateway::address() const { return impl_->address(); }

}  // namespace fnf::gateway
