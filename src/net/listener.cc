#include "net/listener.h"

#include <cerrno>

#include "net/notify.h"

namespace fnf::net {

void Listener::start() {
  socket_.when_readable([this] { accept_some(per_turn_); });
}

void Listener::accept_some(int most) {
  constexpr Duration kPauseAfterFailure = std::chrono::milliseconds(50);
  for (int i = 0; i < most; ++i) {
    Endpoint caller;
    Opened opened = accept_from(socket_.number(), caller);
    if (opened.descriptor) {
      handlers_.accepted(std::move(opened.descriptor), caller);
    } else if (opened.error == EAGAIN) {
      break;
    } else if (opened.error != ECONNABORTED && opened.error != EINTR) {
      // The caller stays in the backlog, so the socket stays readable: waiting on it would spin.
      notify(handlers_.failed, opened.error);
      return pause_.set(kPauseAfterFailure, [this] { start(); });
    }
  }
  start();
}

}  // namespace fnf::net
