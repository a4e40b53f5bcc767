#pragma once

#include <functional>
#include <map>

#include "base/address.h"
#include "base/descriptor_budget.h"
#include "net/listener.h"
#include "net/loop.h"

namespace fnf::net {

// Answers HTTP's GET and HEAD with text, once on each connection. Idle callers cost it no thread,
// so they cannot keep a monitor out. See Loop for threading and lifetime.
class PageServer {
 public:
  struct Page {
    const char* status = "200 OK";
    std::string text;
  };
  using Handler = std::function<Page(std::string_view path)>;

  using Warn = std::function<void(const std::string& message)>;

  // Throws Error, naming the address, if it cannot listen. `warn` hears of callers that were not
  // served, as often as strangers like.
  PageServer(Loop& loop, const Address& address, Handler handler, DescriptorShare share = {},
             Warn warn = {});

 private:
  struct Visit {
    Visit(Reactor& reactor, Descriptor descriptor)
        : socket(reactor, std::move(descriptor)), deadline(reactor) {}

    Socket socket;
    Timer deadline;
    std::string bytes;  // Of the request, and then of what is left of the response.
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
  std::map<std::uint64_t, Visit> visits_;
  std::uint64_t last_id_ = 0;
  Wakeup starter_;
};

}  // namespace fnf::net
