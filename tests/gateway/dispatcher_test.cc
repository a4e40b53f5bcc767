#include "gateway/dispatcher.h"

#include <gmock/gmock.h>

#include <random>

#include "apps/kv.h"
#include "apps/map_state.h"
#include "gateway/test_cluster.h"

namespace fnf::gateway {
namespace {

using namespace std::chrono_literals;
using Id = Dispatcher::Id;

// Connections, a dispatcher, and a cluster whose streams execute only when the test says so.
struct Switchboard {
  struct Submitted {
    Dispatcher::Request request;
    bool timed_out = false;
  };

  explicit Switchboard(const Cluster& cluster) : site{cluster, {}, 60s} {}

  Conversation& connection(Id id) { return connections.try_emplace(id, site, id).first->second; }

  void serve(Id id) {
    connection(id).advance(now);
    for (ChunkQueue& output = connection(id).output(); !deaf.contains(id) && !output.empty();) {
      replies[id] += output.front();
      output.pop(output.front().size());
      connection(id).advance(now);
    }
    dispatcher.update(id, connection(id), now);
    dispatcher.dispatch(now);
  }

  void say(Id id, const std::string& commands) {
    connection(id).receive(commands);
    connection(id).note_arrival({++arrivals, now});
    serve(id);
  }

  void half_close(Id id) {
    connection(id).note_end_of_input();
    serve(id);
  }

  void reset(Id id) {
    dispatcher.remove(id);
    connections.erase(id);
    dispatcher.dispatch(now);
  }

  void report(const Submitted& submitted, const Result& result) {
    if (const auto id = dispatcher.on_result(submitted.request.number, result, now)) serve(*id);
    dispatcher.dispatch(now);
  }

  void execute(std::uint32_t stream) {
    const Submitted oldest = std::move(streams.at(stream).front());
    streams[stream].pop_front();
    if (streams[stream].empty()) streams.erase(stream);
    MapState& state = states[site.cluster.partitioned() ? stream : 0];
    const std::string reply = store.execute({oldest.request.bytes, {}}, state);
    if (!oldest.timed_out) report(oldest, {Outcome::executed, reply, {}});
  }

  // The requests still execute later.
  void time_out(std::uint32_t stream) {
    for (std::size_t at = 0, count = streams.at(stream).size(); at < count; ++at) {
      if (!std::exchange(streams[stream][at].timed_out, true))
        report(streams[stream][at], {Outcome::unknown, {}, "timed out"});
    }
  }

  std::uint32_t any_stream() {
    return std::next(streams.begin(), static_cast<int>(random() % streams.size()))->first;
  }

  void tick() {
    for (const Id id : dispatcher.tick(now)) serve(id);
  }

  void finish() {
    for (tick(); !streams.empty(); tick()) execute(any_stream());
  }

  std::string ask(Id id, const std::string& commands) {
    say(id, commands);
    finish();
    return std::exchange(replies[id], {});
  }

  Site site;
  kv::Store store;
  std::map<std::uint32_t, MapState> states;
  std::map<std::uint32_t, std::deque<Submitted>> streams;
  Dispatcher dispatcher{site, [this](Dispatcher::Request request) {
                          const std::uint32_t stream = site.cluster.partitioned()
                                                           ? store.partition(request.bytes)->bucket
                                                           : request.options.stream;
                          streams[stream].push_back({std::move(request)});
                        }};
  std::map<Id, Conversation> connections;
  std::map<Id, std::string> replies;
  std::set<Id> deaf;  // They read no replies.
  std::uint64_t arrivals = 0;
  Instant now;
  std::mt19937 random;
};

std::string times(std::size_t count, const std::string& text) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

class Abandoning : public testing::TestWithParam<const char*> {
 protected:
  const Cluster cluster = make_cluster(GetParam());
};

// Each connection sends its commands in two goes and then falls silent, so the replies and the
// final state must be those of one connection that sends all the commands in turn.
TEST_P(Abandoning, SilentConnectionsWriteBeforeLaterOnes) {
  const std::string big = "SET big " + std::string(60000, 'x') + "\n";
  for (unsigned seed = 0; seed < 25; ++seed) {
    Switchboard board(cluster);
    Switchboard serial(cluster);
    board.random.seed(seed);
    const auto pick = [&](std::size_t count) { return board.random() % count; };
    const auto key = [&] { return "{t}" + std::to_string(pick(5)); };
    std::map<Id, std::string> last_reads;
    for (Id id = 1; id <= 8; ++id) {
      const std::string mark = " " + std::to_string(id) + " ";
      const auto marked = [&] { return key() + mark; };
      const std::vector<std::string> writes{
          "APPEND " + marked() + "\n", "APPEND other" + mark + "\n",
          "MSET " + marked() + marked() + "\n",
          "MULTI\nAPPEND " + key() + mark + "\nDEL " + key() + "\nEXEC\n",
          "WATCH " + key() + "\nUNWATCH\nAPPEND " + key() + mark + "\n",
          // The replicas cut this pipeline short before its last command.
          big + times(6, "GET big\n") + "APPEND " + marked() + "\n",
          pick(3) == 0 ? "FLUSHDB\n" : "GET " + key() + "\n"};
      for (int go = 0; go < 2; ++go) {
        const std::string& commands = writes[pick(writes.size())];
        board.say(id, commands);
        serial.ask(1, commands);
      }
      if (pick(2) == 0) {
        board.half_close(id);
      } else {
        board.now += 2s;
      }
      if (pick(2) == 0 && !board.streams.empty()) board.execute(board.any_stream());
    }
    const std::string reads = pick(2) == 0 ? "DBSIZE\n" : "MGET {t}0 {t}1 {t}2 {t}3 {t}4\n";
    ASSERT_EQ(board.ask(9, reads + "GET other\n"), serial.ask(2, reads + "GET other\n")) << seed;
  }
}

TEST_P(Abandoning, WhatAResetConnectionLeftWaitingIsNotSent) {
  Switchboard board(cluster);
  board.say(1, "INCR n\n");
  board.say(1, "INCR n\n");
  board.reset(1);
  EXPECT_EQ(board.ask(2, "INCR n\n"), ":2\r\n");
}

TEST_P(Abandoning, WritesOfUnknownOutcomeComeFirst) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Switchboard board(cluster);
    board.random.seed(seed);
    board.say(1, "SET {t}a old\n");
    board.say(2, "SET {t}b old\n");
    for (const auto& [stream, requests] : board.streams) board.time_out(stream);
    ASSERT_THAT(board.replies[2], testing::StartsWith("-ERR outcome unknown"));
    EXPECT_EQ(board.ask(3, "MSET {t}a new {t}b new\n"), "+OK\r\n");
    EXPECT_EQ(board.ask(4, "MGET {t}a {t}b\n"), "*2\r\n$3\r\nnew\r\n$3\r\nnew\r\n");
  }
}

TEST_P(Abandoning, ARoundThatWaitsItsTurnForTheWholeTimeoutIsNotExecuted) {
  Switchboard board(cluster);
  board.say(1, "INCR m\n");
  board.say(1, "INCR n\n");
  board.say(2, "INCRBY n 10\n");
  board.now += 60s;
  board.tick();
  EXPECT_THAT(board.replies[2], testing::StartsWith("-ERR not executed"));
  EXPECT_EQ(board.ask(3, "GET n\n"), "$1\r\n1\r\n");
}

TEST_P(Abandoning, AnOpenConnectionThatReadsNoRepliesHoldsNobodyUp) {
  Switchboard board(cluster);
  board.deaf.insert(1);
  board.ask(1, "SET k " + std::string(60000, 'x') + "\n" + times(100, "GET k\n") + "DEL k\n");
  ASSERT_TRUE(board.connection(1).held_back());
  EXPECT_EQ(board.ask(2, "STRLEN k\n"), ":60000\r\n");
}

TEST_P(Abandoning, ALongPipelineHoldsUpOnlyTheKeysThatItWrites) {
  Switchboard board(cluster);
  board.say(1, "GET a\n" + times(4092, "PING\n") + "MULTI\nINCR b\nPING\nPING\nEXEC\nINCR c\n");
  ASSERT_GT(board.connection(1).backlog(), 0U);
  board.say(2, "GET b\n");
  board.say(3, "GET c\n");
  board.say(4, "INCR a\n");
  EXPECT_TRUE(board.connection(4).agenda().round_under_way());
  board.finish();
  EXPECT_EQ(board.replies[2] + board.replies[3], times(2, "$1\r\n1\r\n"));
}

TEST_P(Abandoning, ConnectionsThatShareAKeyDoNotWaitForEachOthersAnswers) {
  Switchboard board(cluster);
  for (Id id = 1; id <= 50; ++id) board.say(id, times(1 + id % 2, "INCR n\n"));
  ASSERT_EQ(board.streams.size(), 1U);
  EXPECT_EQ(board.streams.begin()->second.size(), 50U);
}

INSTANTIATE_TEST_SUITE_P(InEachOrder, Abandoning, testing::Values("total", "partitioned"));

TEST(Dispatcher, UnrelatedKeysUseEveryStream) {
  Switchboard board(make_cluster("total"));
  for (Id id = 1; id <= 64; ++id) board.say(id, "GET k\nINCR n" + std::to_string(id) + "\n");
  EXPECT_EQ(board.streams.size(), board.site.cluster.buckets());
}

TEST(Dispatcher, PipelinesThatOverlapMoveToOneStreamAndLaterSpreadAgain) {
  Switchboard board(make_cluster("total"));
  const auto write_own_keys = [&] {
    for (Id id = 1; id <= 8; ++id) board.say(id, "INCR n" + std::to_string(id) + "\n");
  };
  write_own_keys();
  board.ask(9, "INCR n1\nINCR n2\n");
  write_own_keys();
  board.say(9, "INCR n1\nINCR n2\n");
  ASSERT_EQ(board.streams.size(), 1U);
  EXPECT_EQ(board.streams.begin()->second.size(), 9U);
  board.finish();
  board.now += 1s;
  write_own_keys();
  EXPECT_EQ(board.streams.size(), 8U);
}

TEST(Dispatcher, AReadOfEveryKeyIsNotStarvedByLaterWrites) {
  Switchboard board(make_cluster("total"));
  board.say(1, "INCR a\n");
  board.say(2, "INCR b\n");
  board.say(3, "DBSIZE\n");
  board.say(4, "INCR c\n");
  board.say(5, "INCR d\n");
  for (const std::uint32_t stream : {1, 2, 2}) board.execute(stream);
  EXPECT_EQ(board.replies[3], ":2\r\n");
}

}  // namespace
}  // namespace fnf::gateway
