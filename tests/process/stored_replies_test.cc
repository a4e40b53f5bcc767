#include <csignal>

#include "process/harness/harness.h"
#include "storage/state_store.h"

namespace fnf::test {
namespace {

using StoredReplies = Harness;

TEST_F(StoredReplies, GoWhenTheirClientEnds) {
  start_cluster({"--set", "progress_timeout_ms=60000"});
  const std::string value(100'000, 'v');
  ASSERT_THAT(kv({"set", "key", "--stdin"}, value), Prints("OK\n"));
  // The receipt has each read ordered, and so its reply stored.
  for (int call = 0; call < 10; ++call)
    ASSERT_THAT(kv({"get", "key", "--receipt", "receipt"}), Prints(value + "\n"));
  // The last client's release came before this, in the same lane.
  ASSERT_THAT(kv({"del", "key"}).status, 0);
  await_agreement(12);
  ASSERT_EQ(stop(0, SIGTERM).status, 0);

  std::size_t bytes = 0;
  open_rocks_store(data(0) / "state")->scan({}, {}, [&](ByteView /*key*/, ByteView stored) {
    bytes += stored.size();
    return true;
  });
  EXPECT_LT(bytes, value.size());
}

}  // namespace
}  // namespace fnf::test
