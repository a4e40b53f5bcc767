#include "net/dialer.h"

#include <utility>

#include "base/invariant.h"
#include "net/connector.h"
#include "net/notify.h"

namespace fnf::net {

class Dialer::Impl {
 public:
  Impl(Loop& loop, const Identity& identity, const Options& options, Handlers handlers)
      : reactor_(loop.reactor()),
        address_(options.address.text()),
        handlers_(std::move(handlers)),
        flow_(*reactor_, options.limits, SendQueue::Overflow::drop_oldest, [this] { woken(); }),
        connector_(*reactor_, identity, {options.address, options.key, options.handshake_timeout},
                   {.secured = [this](Connection&) { open(); },
                    .failed = [this](const Ending& ending) { report(ending); }}),
        starter_(*reactor_, [this] { connector_.start(); }) {}

  void start() { starter_.signal(); }

  void send(SharedBytes frame) {
    FNF_INVARIANT(reactor_->in_loop_thread());
    if (connection_) flow_.send(std::move(frame));
  }

  void flush() {
    if (connection_) connection_->flush();
  }

 private:
  void open() {
    connection_ = connector_.take();
    connection_->open(
        flow_,
        {.frames =
             [this](std::vector<Frame> frames) { notify(handlers_.frames, std::move(frames)); },
         .ended = [this](Connection&, const Ending& ending) { ended(ending); }});
    notify(handlers_.up);
  }

  void woken() {
    if (const std::size_t dropped = flow_.queue().take_dropped(); dropped > 0) {
      notify(handlers_.fault, Fault::send_overflow,
             address_ + ": dropped " + std::to_string(dropped) + " unsent frames");
    }
    if (connection_) connection_->resume();
  }

  void ended(const Ending& ending) {
    connection_.reset();
    flow_.queue().clear();
    connector_.redial();
    report(ending);
  }

  void report(const Ending& ending) const {
    if (ending.fault) notify(handlers_.fault, *ending.fault, address_ + ": " + ending.reason);
    notify(handlers_.down, ending.reason);
  }

  const std::shared_ptr<Reactor> reactor_;
  const std::string address_;
  const Handlers handlers_;
  Flow flow_;
  Connector connector_;
  std::unique_ptr<Connection> connection_;
  Wakeup starter_;
};

Dialer::Dialer(Loop& loop, const Identity& identity, const Options& options, Handlers handlers)
    : impl_(std::make_unique<Impl>(loop, identity, options, std::move(handlers))) {
  impl_->start();
}

Dialer::~Dialer() { impl_->flush(); }

void Dialer::send(SharedBytes frame) { impl_->send(std::move(frame)); }

}  // namespace fnf::net
