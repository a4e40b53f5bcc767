// That a jump reaches the clocks that a replica acts on.

#include "apps/apps.h"
#include "apps/kv.h"
#include "chaos/testbed.h"
#include "fnf/client.h"

namespace fnf::chaos {
namespace {

using namespace std::chrono_literals;

struct ClockJump : Testbed {
  void start_with_epochs_of_an_hour() {
    start({.settings = {{"epoch_timeout_ms", "3600000"}, {"progress_timeout_ms", "20000"}}});
    expect_service();
  }

  void expect_service() {
    Client client(replicas().cluster(), make_application("kv"));
    await("a reply", [&] { return client.call(kv::incr("key")).ok(); });
  }

  void jump_all(Clocks::Which clock, Duration by) {
    for (const Host id : replicas().all()) replicas().clocks(id).jump(clock, by);
  }

  std::uint64_t epoch() { return latest_epoch(replicas().statuses()); }
};

TEST_F(ClockJump, OfTheMonotonicClockEndsAnEpochOfAnHour) {
  start_with_epochs_of_an_hour();
  const std::uint64_t before = epoch();
  jump_all(Clocks::kMonotonic, 61min);
  await("the next epoch", [&] { return epoch() > before; });
  expect_service();
}

TEST_F(ClockJump, OfTheWallClockShowsInTheLogAndEndsNoEpoch) {
  start_with_epochs_of_an_hour();
  const std::uint64_t before = epoch();
  // Midsummer, so that the year is the same in every time zone.
  for (const int year : {2050, 2010}) {
    const std::chrono::sys_days date = std::chrono::year(year) / 7 / 1;
    const Duration by = date - std::chrono::system_clock::now();
    jump_all(Clocks::kWall, by);
    replicas().kill(3);
    replicas().start(3);
    const std::string stamp = std::to_string(year) + "-0";
    await("a log line from " + stamp, [&] { return replicas().count_logged(stamp) > 0; });
    expect_service();
    jump_all(Clocks::kWall, -by);
  }
  EXPECT_EQ(epoch(), before);
}

}  // namespace
}  // namespace fnf::chaos
