#include "net/loop.h"

#include <pthread.h>

#include <utility>

#include "base/invariant.h"
#include "base/standard_streams.h"
#include "net/reactor.h"

namespace fnf::net {

Loop::Loop() {
  fill_closed_standard_streams();
  reactor_ = std::make_shared<Reactor>();
}

Loop::~Loop() { stop(); }

void Loop::start(const char* name) {
  FNF_INVARIANT(!thread_.joinable());
  thread_ = std::thread([this, name] {
    pthread_setname_np(pthread_self(), name);
    reactor_->run();
  });
}

void Loop::stop() {
  FNF_INVARIANT(!in_loop_thread());
  if (!thread_.joinable()) return;
  reactor_->stop();
  thread_.join();
}

void Loop::post(std::function<void()> task) { reactor_->post(std::move(task)); }

void Loop::every(Duration period, std::function<void()> task) {
  reactor_->every(period, std::move(task));
}

bool Loop::in_loop_thread() const { return reactor_->in_loop_thread(); }

}  // namespace fnf::net
