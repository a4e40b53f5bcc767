// Runs in place of `fnf node`. Prints "attacking" after its first attack, and "attacks fired:
// COUNT" when it is told to stop.
#include <algorithm>
#include <charconv>
#include <future>
#include <iostream>

#include "fnf/error.h"
#include "launch/signals.h"
#include "traitor/adversaries.h"
#include "traitor/faulty_runtime.h"

namespace fnf::test {
namespace {

using namespace std::chrono_literals;

ReplicaId parse_id(std::string_view text) {
  std::uint32_t id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id);
  if (error != std::errc() || end != text.end()) throw Error("--id needs a replica's number");
  return ReplicaId{id};
}

const sim::Conduct& parse_adversary(std::string_view name) {
  if (std::ranges::count(kRealAdversaries, name) > 0) return *sim::find_conduct(name);
  std::string complaint = "--adversary needs one of:";
  for (const std::string_view known : kRealAdversaries) complaint.append(" ").append(known);
  throw Error(complaint);
}

void run(const std::vector<std::string_view>& words) {
  if (words.size() != 6 || words[2] != "--id" || words[4] != "--adversary") {
    throw Error("usage: fnf_traitor DIR --id I --adversary NAME");
  }
  const ReplicaId id = parse_id(words[3]);
  const sim::Conduct& conduct = parse_adversary(words[5]);

  const launch::StopSignals signals;
  FaultyRuntime replica(Cluster::open(words[1]), id, conduct);
  replica.start();
  std::future<void> ended = std::async(std::launch::async, [&replica] { replica.wait(); });
  const auto interval = std::chrono::ceil<std::chrono::milliseconds>(replica.tick_interval());
  bool attacking = false;
  while (ended.wait_for(0s) != std::future_status::ready && !signals.wait_for(interval)) {
    replica.tick();
    if (replica.attacks_fired() > 0 && !std::exchange(attacking, true)) {
      std::cout << "attacking\n" << std::flush;
    }
  }
  replica.stop();
  ended.get();
  std::cout << "attacks fired: " << replica.attacks_fired() << '\n';
}

}  // namespace
}  // namespace fnf::test

int main(int argc, char** argv) {
  try {
    fnf::test::run({argv, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "fnf_traitor: " << error.what() << '\n';
    return 1;
  }
}
