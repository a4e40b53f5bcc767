#include <set>

#include "cluster/membership.h"
#include "process/harness/incrementer.h"
#include "process/harness/traitor_process.h"
#include "protocol/messages/routing.h"
#include "traitor/adversaries.h"

namespace fnf::test {
namespace {

// How many keys an Incrementer needs to have one in every bucket.
int keys_for_every_bucket(const Cluster& cluster) {
  const Membership members = membership_of(cluster);
  const auto application = make_application("kv");
  std::set<std::optional<BucketId>> reached;
  int keys = 0;
  while (reached.size() < members.buckets()) {
    reached.insert(bucket_of(members, *application, kv::incr(std::to_string(keys++)), {}, {}));
  }
  return keys;
}

struct TraitorWith : Harness, testing::WithParamInterface<std::string_view> {};

// Replica 0 is the first primary.
TEST_P(TraitorWith, IncrementsInEveryBucketCountOnce) {
  init({"--set", "epoch_timeout_ms=1000", "--set", "progress_timeout_ms=600"});
  start({1, 2, 3});
  TraitorProcess traitor(cluster(), 0, GetParam());
  Incrementer load(cluster(), keys_for_every_bucket(cluster()));
  EXPECT_TRUE(eventually([&] { return traitor.has_attacked() && statuses()[1].epoch > 1; }));
  EXPECT_TRUE(load.advances(2));
  await_agreement(load.finish());
  EXPECT_GT(traitor.stop(), 0U);
}

INSTANTIATE_TEST_SUITE_P(Adversary, TraitorWith, testing::ValuesIn(kRealAdversaries),
                         [](const auto& test) {
                           std::string name(test.param);
                           std::erase(name, '-');
                           return name;
                         });

struct TraitorProgram : Harness {};

// It would run, and never attack.
TEST_F(TraitorProgram, RefusesToSpam) {
  init();
  EXPECT_THAT([&] { TraitorProcess(cluster(), 0, "spam").stop(); },
              testing::ThrowsMessage<std::exception>(HasSubstr("needs one of: silent")));
}

}  // namespace
}  // namespace fnf::test
