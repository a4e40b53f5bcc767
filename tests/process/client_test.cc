#include "fnf/client.h"

#include <future>
#include <mutex>

#include "apps/apps.h"
#include "apps/kv.h"
#include "fnf/error.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

constexpr CallOptions kPatient{.timeout = kPatience};

// Carries results from the client's thread to the test's.
class Results {
 public:
  Client::Callback keep() {
    return [this](Result result) {
      const std::lock_guard lock(mutex_);
      results_.push_back(std::move(result));
    };
  }

  std::vector<Result> await(std::size_t count) {
    EXPECT_TRUE(eventually([&] {
      const std::lock_guard lock(mutex_);
      return results_.size() >= count;
    }));
    const std::lock_guard lock(mutex_);
    return results_;
  }

 private:
  std::mutex mutex_;
  std::vector<Result> results_;
};

struct ClientApi : Harness {
  std::unique_ptr<Client> connect(const ClientOptions& options = {}) const {
    return std::make_unique<Client>(cluster(), make_application("kv"), options);
  }

  // Two of four are too few to commit, yet their connections stay open.
  void freeze() {
    pause(0);
    pause(1);
  }
  void thaw() {
    resume(0);
    resume(1);
  }

  Results results;
};

TEST_F(ClientApi, KeepsTheOrderOfEachKeysRequests) {
  start_cluster({"--set", "client_window=64", "--set", "batch_requests_max=50"});
  constexpr int kKeys = 8;
  constexpr int kRequests = 2000;
  std::vector<std::string> replies(kRequests);
  const auto client = connect();
  for (int i = 0; i < kRequests; ++i) {
    const auto done = [&, i](const Result& result) {
      replies[i] = result.reply;
      results.keep()(result);
    };
    client->submit(kv::incr(std::to_string(i % kKeys)), done, kPatient);
  }
  ASSERT_EQ(results.await(kRequests).size(), kRequests);
  for (int i = 0; i < kRequests; ++i) ASSERT_EQ(replies[i], ":" + std::to_string(i / kKeys + 1));
}

TEST_F(ClientApi, BlocksASubmitUntilThereIsRoom) {
  init();
  const auto client = connect({.outstanding_requests_max = 2});
  for (int i = 0; i < 2; ++i) client->submit(kv::incr("n"), results.keep(), kPatient);
  EXPECT_EQ(client->call(kv::incr("n"), {.timeout = 50ms}).outcome, Outcome::not_executed);
  auto third = std::async([&] { client->submit(kv::incr("n"), results.keep(), kPatient); });
  EXPECT_EQ(third.wait_for(200ms), std::future_status::timeout);
  start({0, 1, 2, 3});
  third.get();
  EXPECT_EQ(results.await(3).at(2).reply, ":3");
}

TEST_F(ClientApi, TellsUnknownFromNotExecutedAtTheDeadline) {
  init();
  const auto client = connect();
  EXPECT_EQ(client->call(kv::incr("n"), {.timeout = 100ms}).outcome, Outcome::not_executed);
  start({0, 1, 2, 3});
  ASSERT_EQ(client->call(kv::incr("n"), kPatient).reply, ":1");
  freeze();
  EXPECT_EQ(client->call(kv::incr("n"), {.timeout = 500ms}).outcome, Outcome::unknown);
  thaw();
  EXPECT_THAT(client->call(kv::incr("n"), kPatient).reply, testing::AnyOf(":2", ":3"));
}

TEST_F(ClientApi, LetsCallbacksSubmitButNotCall) {
  start_cluster();
  std::function<void(const Result&)> again;
  const auto client = connect({.outstanding_requests_max = 1});
  again = [&](const Result& result) {
    EXPECT_THROW((void)client->call(kv::get("n")), Error);
    if (result.ok() && result.reply != ":20") return client->submit(kv::incr("n"), again, kPatient);
    client->submit(kv::get("n"), results.keep(), kPatient);
    client->submit(kv::incr("n"), results.keep(), kPatient);  // There is no room for this one.
  };
  client->submit(kv::incr("n"), again, kPatient);
  const std::vector<Result> last = results.await(2);
  EXPECT_EQ(last.at(0).outcome, Outcome::not_executed);
  EXPECT_EQ(last.at(1).reply, "$20");
}

TEST_F(ClientApi, EndsOpenRequestsWhenDestroyed) {
  start_cluster();
  auto client = connect();
  ASSERT_TRUE(client->call(kv::get("n"), kPatient).ok());
  freeze();
  for (int i = 0; i < 100; ++i)
    client->submit(kv::incr(std::to_string(i)), results.keep(), kPatient);
  client.reset();
  const std::vector<Result> ended = results.await(0);
  EXPECT_EQ(ended.size(), 100U);
  for (const Result& result : ended) {
    EXPECT_THAT(result.outcome, testing::AnyOf(Outcome::not_executed, Outcome::unknown));
  }
}

TEST_F(ClientApi, DeliversMoreLargeRepliesThanASessionMayHold) {
  start_cluster();
  const auto client = connect();
  const std::string value(1U << 20U, 'v');
  ASSERT_TRUE(client->call(kv::set("big", value), kPatient).ok());
  for (int i = 0; i < 12; ++i) client->submit(kv::get("big"), results.keep(), kPatient);
  for (const Result& result : results.await(12)) {
    EXPECT_TRUE(result.reply == "$" + value) << result.error;
  }
}

TEST_F(ClientApi, ReportsAReplyOverTheLimitAsFailed) {
  start_cluster({"--set", "reply_bytes_max=1024"});
  const auto client = connect();
  ASSERT_TRUE(client->call(kv::set("k", std::string(2000, 'v')), kPatient).ok());
  EXPECT_EQ(client->call(kv::get("k"), kPatient).outcome, Outcome::failed);
  EXPECT_EQ(client->call(kv::del("k"), kPatient).reply, ":1");
}

TEST_F(ClientApi, RefusesAnotherApplicationThanTheClusters) {
  init({"--app", "noop"});
  EXPECT_THAT([&] { connect(); }, testing::ThrowsMessage<Error>(HasSubstr("noop")));
}

}  // namespace
}  // namespace fnf::test
