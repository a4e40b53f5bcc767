#include "launch/signals.h"

#include "base/log.h"

namespace fnf::launch {
namespace {

bool ignored(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action.sa_handler == SIG_IGN;
}

}  // namespace

StopSignals::StopSignals(Hangup hangup) : hangup_(hangup) {
  sigemptyset(&signals_);
  sigaddset(&signals_, SIGINT);
  sigaddset(&signals_, SIGTERM);
  // A blocked signal is queued even if it is ignored, so blocking an ignored SIGHUP would defeat
  // nohup.
  if (!ignored(SIGHUP)) sigaddset(&signals_, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
}

bool StopSignals::wait_for(std::chrono::milliseconds timeout) const {
  const timespec span{timeout.count() / 1000, timeout.count() % 1000 * 1'000'000};
  const int arrived = sigtimedwait(&signals_, nullptr, &span);
  if (arrived != SIGHUP || hangup_ == Hangup::stops) return arrived > 0;
  log::info("ignoring SIGHUP: settings are read only at the start, and SIGTERM stops the server");
  return false;
}

}  // namespace fnf::launch
