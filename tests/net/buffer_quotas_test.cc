#include "net/buffer_quotas.h"

#include <gmock/gmock.h>

#include "base/ids.h"

namespace fnf::net {
namespace {

TEST(BufferQuota, ReadingResumesAfterTheConnectionThatWasReadLast) {
  Reactor reactor;
  std::size_t total = 0;
  BufferQuota quota(
      reactor, kKiB, [] {}, total);
  for (const std::uint64_t id : {1U, 2U, 3U}) quota.note(ConnectionId{id}, 0);
  const auto read_order = [&] {
    std::vector<std::uint64_t> ids;
    for (auto order = quota.read_order(); !order.empty();) ids.push_back(raw(order.pop()));
    return ids;
  };
  EXPECT_THAT(read_order(), testing::ElementsAre(1, 2, 3));
  quota.note_read(ConnectionId{2});
  EXPECT_THAT(read_order(), testing::ElementsAre(3, 1, 2));
  quota.forget(ConnectionId{2});
  EXPECT_THAT(read_order(), testing::ElementsAre(3, 1));
}

}  // namespace
}  // namespace fnf::net
