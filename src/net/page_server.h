#pragma once

#include <functional>
#include <map>

#include "base/address.h"
#include "base/descriptor_budget.h"
#include "net/listener.h"
#include "net/loop.h"

namespace fnf::net {

// A small HTTP server for text pages. It answers one GET or HEAD on each connection. An idle
// connection takes no thread, so idle connections cannot lock a monitor out. See Loop for threading
// and lifetime.
class PageServer {
 public:
  struct Page {
    const char* status = "200 OK";
    std::string text;
  };
  using Handler = std::function<Page(std::string_view path)>;

  using Warn = std::function<void(const std::string& message)>;

  // Throws Error, naming the address, if it cannot listen. `warn` is called for each connection
  // that was not served. Anyone on the network can cause that, so `warn` must limit its own rate.
  PageServer(Loop& loop, const Address& address, Handler handler, DescriptorShare share = {},
             Warn warn = {});

 private:
  struct Exchange {
    Exchange(Reactor& reactor, Descriptor descriptor)
        : socket(reactor, std::move(descriptor)), deadline(reactor) {}

    Socket socket;
    Timer deadline;
    std::string bytes;  // First the request, and then the unsent part of the response.
  };

  void admit(Descriptor descriptor);
  void read(std::uint64_t id);
  void write(std::uint64_t id);
  [[nodiscard]] std::string respond(std::string_view request) const;

  const std::shared_ptr<Reactor> reactor_;
  const Handler handler_;
  const DescriptorShare share_;
  const Warn warn_;
  Listener listener_;
  std::map<std::uint64_t, Exchange> exchanges_;
  std::uint64_t last_id_ = 0;
  Wakeup starter_;
};

}  // namespace fnf::net
