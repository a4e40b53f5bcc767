#include "net/page_server.h"

#include <cerrno>

#include "net/notify.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

constexpr int kExchangesPerTurn = 8;
constexpr std::size_t kExchangesMax = 512;
constexpr std::size_t kRequestBytesMax = 8 * kKiB;
constexpr Duration kExchangeTimeout = std::chrono::seconds(10);

bool try_again() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

PageServer::PageServer(Loop& loop, const Address& address, Handler handler, DescriptorShare share,
                       Warn warn)
    : reactor_(loop.reactor()),
      handler_(std::move(handler)),
      share_(share),
      warn_(std::move(warn)),
      listener_(
          *reactor_, address, kExchangesPerTurn,
          {[this](Descriptor descriptor, const Endpoint& /*caller*/) {
             admit(std::move(descriptor));
           },
           [this](int error) { notify(warn_, "cannot accept a caller: " + error_text(error)); }}),
      starter_(*reactor_, [this] { listener_.start(); }) {
  starter_.signal();
}

void PageServer::admit(Descriptor descriptor) {
  const std::size_t limit = share_.limit(kExchangesMax);
  while (exchanges_.size() >= limit) {
    exchanges_.erase(exchanges_.begin());
    notify(warn_, "a caller was displaced by a newer one" + descriptor_note(limit, kExchangesMax));
  }
  const std::uint64_t id = ++last_id_;
  Exchange& exchange = exchanges_.try_emplace(id, *reactor_, std::move(descriptor)).first->second;
  exchange.deadline.set(kExchangeTimeout, [this, id] { exchanges_.erase(id); });
  read(id);
}

void PageServer::read(std::uint64_t id) {
  Exchange& exchange = exchanges_.at(id);
  char* const buffer = reactor_->scratch().received.get();
  const ssize_t count = ::recv(exchange.socket.number(), buffer, kRequestBytesMax, 0);
  if (count > 0) exchange.bytes.append(buffer, count);
  if (count == 0 || (count < 0 && !try_again()) || exchange.bytes.size() > kRequestBytesMax) {
    exchanges_.erase(id);
  } else if (exchange.bytes.find("\n\r\n") == Bytes::npos &&
             exchange.bytes.find("\n\n") == Bytes::npos) {
    exchange.socket.when_readable([this, id] { read(id); });
  } else {
    exchange.bytes = respond(exchange.bytes);
    write(id);
  }
}

void PageServer::write(std::uint64_t id) {
  Exchange& exchange = exchanges_.at(id);
  const ssize_t count =
      ::send(exchange.socket.number(), exchange.bytes.data(), exchange.bytes.size(), MSG_NOSIGNAL);
  if (count > 0) exchange.bytes.erase(0, count);
  if (exchange.bytes.empty() || (count < 0 && !try_again())) {
    exchanges_.erase(id);
  } else {
    exchange.socket.when_writable([this, id] { write(id); });
  }
}

std::string PageServer::respond(std::string_view request) const {
  const bool head = request.starts_with("HEAD ");
  Page page{"400 Bad Request", "Only GET and HEAD are served.\n"};
  if (head || request.starts_with("GET ")) {
    request.remove_prefix(request.find(' ') + 1);
    page = handler_(request.substr(0, request.find_first_of(" ?\r\n")));
  }
  return std::string("HTTP/1.1 ") + page.status +
         "\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8"
         "\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\nContent-Length: " +
         std::to_string(page.text.size()) + "\r\n\r\n" + (head ? "" : page.text);
}

}  // namespace fnf::net
