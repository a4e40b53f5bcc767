#include "gateway/conversation.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "apps/kv.h"
#include "apps/map_state.h"
#include "gateway/test_cluster.h"

namespace fnf::gateway {
namespace {

using namespace std::chrono_literals;
using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

constexpr std::size_t kReplyBytesMax = 200000;

// A conversation with a store in memory.
struct Talk {
  explicit Talk(const std::string& order = "total", std::optional<std::string> password = {})
      : site{make_cluster(order), std::move(password), 60s} {}

  Result execute(const std::string& request) {
    EXPECT_LE(request.size(), site.cluster.request_bytes_max());
    if (outage) return {*outage, {}, "cause"};
    MapState& state = states[store.partition(request).value().bucket];
    const MapState before = state;
    try {
      return {
          Outcome::executed, store.execute({request, {}, kReplyBytesMax, app_version}, state), {}};
    } catch (const std::exception& error) {
      state = before;
      return {Outcome::failed, {}, error.what()};
    }
  }

  void work() {
    for (conversation.advance(now); conversation.round_due(); conversation.advance(now)) {
      Agenda& agenda = conversation.agenda();
      agenda.plan_round(now);
      if (agenda.deadline() <= now) {
        agenda.expire_round(now);
        continue;
      }
      const std::vector<std::string> round = agenda.begin_round();
      if (outage) now = agenda.deadline();
      requests += round.size();
      for (std::size_t index = round.size(); index-- > 0;)
        conversation.on_result(index, execute(round[index]));
    }
  }

  std::string say(const std::string& bytes) {
    conversation.receive(bytes);
    std::string said;
    for (ChunkQueue& output = conversation.output(); work(), !output.empty();) {
      said += output.front();
      output.pop(output.front().size());
    }
    return said;
  }

  Site site;
  Conversation conversation{site, 1};
  kv::Store store;
  std::map<std::uint32_t, MapState> states;
  std::optional<Outcome> outage;
  Instant now;
  std::size_t requests = 0;
  std::uint32_t app_version = 2;
};

std::string repeat(const std::string& text, std::size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

std::string set_command(char key, std::size_t size) {
  return std::string("*3\r\n$3\r\nSET\r\n$1\r\n") + key + "\r\n$" + std::to_string(size) + "\r\n" +
         std::string(size, 'x') + "\r\n";
}

TEST(Conversation, APipelineTravelsInOneRequest) {
  Talk talk;
  EXPECT_THAT(talk.say(repeat("INCR n\nPING\n", 1000)), EndsWith(":1000\r\n+PONG\r\n"));
  EXPECT_EQ(talk.requests, 1U);
}

TEST(Conversation, EarlierRepliesKeepTheirDialect) {
  EXPECT_THAT(Talk().say("GET k\nHELLO 3\nGET k\n"),
              testing::AllOf(StartsWith("$-1\r\n%7\r\n"), EndsWith("*0\r\n_\r\n")));
}

TEST(Conversation, NothingRunsBeforeThePassword) {
  Talk talk("total", "secret");
  EXPECT_THAT(talk.say("HELLO 3\n"), StartsWith("-NOAUTH"));
  EXPECT_THAT(talk.say("AUTH wrong\nSET k v\n"), testing::MatchesRegex("-WRONGPASS.*-NOAUTH.*"));
  EXPECT_THAT(talk.say("AUTH root secret\n"), StartsWith("-WRONGPASS"));
  EXPECT_EQ(talk.requests, 0U);
  EXPECT_THAT(talk.say("HELLO 3 AUTH default secret\nGET k\n"), EndsWith("_\r\n"));
  EXPECT_THAT(Talk("total", "secret").say(set_command('k', 20000)), StartsWith("-ERR Protocol"));
}

TEST(Conversation, AWebPageCannotSendCommands) {
  Talk talk;
  EXPECT_THAT(talk.say("POST / HTTP/1.1\r\nHost: x\r\n\r\nFLUSHDB\r\n"), HasSubstr("not HTTP"));
  EXPECT_EQ(talk.requests, 0U);
}

TEST(Conversation, WhatIsNotSupportedIsNamedAndSpoilsATransaction) {
  Talk talk;
  for (const auto& [command, name] : {std::pair{"SET k v NX px 5", "'px'"},
                                      {"SET k v KEEPTTL", "'KEEPTTL'"},
                                      {"EXPIRE k 5", "'EXPIRE'"},
                                      {"CONFIG SET save 1", "'SET'"},
                                      {"client|id", "'client|id'"},
                                      {"\"a\\r\\n+OK\"", "'a  +OK'"}}) {
    const std::string said =
        talk.say(std::string("MULTI\nSET k v\n") + command + "\nEXEC\nGET k\n");
    EXPECT_THAT(said, HasSubstr(name));
    EXPECT_THAT(said, EndsWith("previous errors.\r\n$-1\r\n"));
  }
}

TEST(Conversation, PartitionedOrderKeepsTagsApart) {
  Talk talk("partitioned");
  EXPECT_EQ(talk.say("MSET {a}1 x {a}2 y\nSET b z\nDBSIZE\n"), "+OK\r\n+OK\r\n:3\r\n");
  for (const char* commands : {"MGET a b\n", "WATCH a b\nUNWATCH\n",
                               "MULTI\nDEL {a}1\nDEL b\nEXEC\n", "WATCH a\nMULTI\nDEL b\nEXEC\n"}) {
    EXPECT_THAT(talk.say(commands), HasSubstr("-CROSSSLOT")) << commands;
  }
  for (const std::string command : {"SCAN 0", "DBSIZE", "FLUSHDB"})
    EXPECT_THAT(talk.say("MULTI\n" + command + "\nEXEC\n"), HasSubstr("-EXECABORT"));
  EXPECT_EQ(talk.say("DBSIZE\nFLUSHDB\nSET b z\nDBSIZE\n"), ":3\r\n+OK\r\n+OK\r\n:1\r\n");
}

TEST(Conversation, AReplyThatIsTooLargeFailsOnlyItsOwnCommand) {
  Talk talk;
  talk.say(set_command('k', 120000));
  const std::string said = talk.say(repeat("INCR n\n", 100) + "MULTI\nINCR n\nMGET k k\nEXEC\n" +
                                    repeat("INCR n\n", 100));
  EXPECT_THAT(said, HasSubstr("nothing was changed\r\n:101\r\n"));
  EXPECT_THAT(said, EndsWith(":200\r\n"));
}

TEST(Conversation, EachSizeNearTheLimitIsStoredOrRefused) {
  Talk talk;
  for (std::size_t size = 131020; size < 131060; ++size) {
    const std::string alone = talk.say(set_command('k', size) + "PING\n");
    EXPECT_THAT(alone,
                StartsWith(size <= 131034 ? "+OK" : "-ERR the command or transaction is too"));
    EXPECT_THAT(talk.say("MULTI\n" + set_command('k', size) + "EXEC\n"),
                testing::AnyOf(EndsWith("*1\r\n+OK\r\n"), HasSubstr("too large")));
  }
}

TEST(Conversation, HoldsLittleForAClientThatDoesNotRead) {
  for (const char* order : {"total", "partitioned"}) {
    Talk talk(order);
    talk.say(set_command('a', 60000) + set_command('b', 60000));
    talk.conversation.receive(repeat("GET a\n", 200) + repeat("GET b\n", 200));
    talk.work();
    EXPECT_TRUE(talk.conversation.held_back());
    EXPECT_LT(talk.conversation.footprint(), 4U << 20U);
    EXPECT_EQ(talk.say("").size(), 400U * 60010);
    EXPECT_EQ(talk.conversation.footprint(), 0U);
  }
}

TEST(Conversation, ALongPipelineWaitsOutOnlyOneTimeout) {
  Talk talk;
  talk.outage = Outcome::unknown;
  const std::string said = talk.say(repeat(set_command('k', 100000), 3));
  EXPECT_THAT(said,
              testing::MatchesRegex("-ERR outcome unknown: cause\r\n(-ERR not executed.*){2}"));
  EXPECT_EQ(talk.now, Instant(60s));
  talk.outage.reset();
  EXPECT_EQ(talk.say("INCR n\n"), ":1\r\n");
}

TEST(Conversation, AWatchThatFailedAbortsItsTransaction) {
  Talk talk;
  talk.outage = Outcome::not_executed;
  EXPECT_THAT(talk.say("WATCH k\n"), StartsWith("-ERR not executed"));
  talk.outage.reset();
  EXPECT_THAT(talk.say("MULTI\nSET k v\nEXEC\nGET k\n"), EndsWith("*-1\r\n$-1\r\n"));
}

TEST(Conversation, HscanIsAnUnknownCommandUntilTheClusterHasVersion2) {
  Talk talk("partitioned");
  talk.app_version = 1;
  EXPECT_EQ(talk.say("HMSET h f v\n"), "+OK\r\n");
  const std::string unknown = "-ERR unknown command 'hScan', with args beginning with: ";
  EXPECT_EQ(talk.say("hScan h 0\nhScan h x\nhScan\n"),
            unknown + "'h' '0' \r\n" + unknown + "'h' 'x' \r\n" + unknown + "\r\n");
  const std::string transaction = "MULTI\nHSET h f w\nhScan h 0\nEXEC\n";
  EXPECT_EQ(talk.say(transaction + "HGET h f\n"),
            "+OK\r\n+QUEUED\r\n" + unknown + "'h' '0' \r\n" +
                "-EXECABORT Transaction discarded because of previous errors.\r\n$1\r\nv\r\n");

  talk.app_version = 2;
  const std::string page = "*2\r\n$1\r\n0\r\n*2\r\n$1\r\nf\r\n$1\r\nw\r\n";
  EXPECT_EQ(talk.say(transaction), "+OK\r\n+QUEUED\r\n+QUEUED\r\n*2\r\n:0\r\n" + page);
  const std::size_t before = talk.requests;
  EXPECT_EQ(talk.say("HSCAN h 0\n"), page);
  EXPECT_EQ(talk.requests, before + 1);
}

TEST(Conversation, EveryCommandAnswersAnyArguments) {
  Talk talk("partitioned");
  const std::vector<std::string> operands{"''",    "0",    "-1",      "3", "k",
                                          "count", "auth", "setname", "*"};
  EXPECT_TRUE(rc::check([&] {
    for (const Entry& entry : all_entries()) {
      std::string line(entry.signature().name);
      if (line == "quit") continue;
      std::ranges::replace(line, '|', ' ');
      for (int left = *rc::gen::inRange(0, 6); left > 0; --left)
        line += " " + *rc::gen::elementOf(operands);
      RC_ASSERT(talk.say(line + "\n").ends_with("\r\n"));
      RC_ASSERT(talk.conversation.idle());
    }
  }));
}

}  // namespace
}  // namespace fnf::gateway
