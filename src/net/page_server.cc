#include "net/page_server.h"

#include <cerrno>

#include "net/notify.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

constexpr int kVisitsPerTurn = 8;
constexpr std::size_t kVisitsMax = 512;
constexpr std::size_t kRequestBytesMax = 8 * kKiB;
constexpr Duration kVisitMax = std::chrono::seconds(10);

bool try_again() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

PageServer::PageServer(Loop& loop, const Address& address, Handler handler, DescriptorShare share,
                       Warn warn)
    : reactor_(loop.reactor()),
      handler_(std::move(handler)),
      share_(share),
      warn_(std::move(warn)),
      listener_(
          *reactor_, address, kVisitsPerTurn,
          {[this](Descriptor descriptor, const Endpoint& /*caller*/) {
             admit(std::move(descriptor));
           },
           [this](int error) { notify(warn_, "cannot accept a caller: " + error_text(error)); }}),
      starter_(*reactor_, [this] { listener_.start(); }) {
  starter_.signal();
}

void PageServer::admit(Descriptor descriptor) {
  const std::size_t limit = share_.limit(kVisitsMax);
  while (visits_.size() >= limit) {
    visits_.erase(visits_.begin());
    notify(warn_, "a caller was displaced by a newer one" + descriptor_note(limit, kVisitsMax));
  }
  const std::uint64_t id = ++last_id_;
  Visit& visit = visits_.try_emplace(id, *reactor_, std::move(descriptor)).first->second;
  visit.deadline.set(kVisitMax, [this, id] { visits_.erase(id); });
  read(id);
}

void PageServer::read(std::uint64_t id) {
  Visit& visit = visits_.at(id);
  char* const buffer = reactor_->scratch().received.get();
  const ssize_t count = ::recv(visit.socket.number(), buffer, kRequestBytesMax, 0);
  if (count > 0) visit.bytes.append(buffer, count);
  if (count == 0 || (count < 0 && !try_again()) || visit.bytes.size() > kRequestBytesMax) {
    visits_.erase(id);
  } else if (visit.bytes.find("\n\r\n") == Bytes::npos && visit.bytes.find("\n\n") == Bytes::npos) {
    visit.socket.when_readable([this, id] { read(id); });
  } else {
    visit.bytes = respond(visit.bytes);
    write(id);
  }
}

void PageServer::write(std::uint64_t id) {
  Visit& visit = visits_.at(id);
  const ssize_t count =
      ::send(visit.socket.number(), visit.bytes.data(), visit.bytes.size(), MSG_NOSIGNAL);
  if (count > 0) visit.bytes.erase(0, count);
  if (visit.bytes.empty() || (count < 0 && !try_again())) {
    visits_.erase(id);
  } else {
    visit.socket.when_writable([this, id] { write(id); });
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
