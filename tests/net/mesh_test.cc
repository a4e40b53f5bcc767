#include "net/mesh.h"

#include <gmock/gmock.h>

#include <array>
#include <thread>

#include "fnf/error.h"
#include "net/raw_client.h"
#include "net/send_queue.h"
#include "net/support.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;
using ::testing::UnorderedElementsAre;

constexpr Limits kRoomy{4 * kMiB, 8 * kMiB, 16 * kMiB};
constexpr ReplicaId kListener{0};
constexpr ReplicaId kCaller{1};

// One running Mesh, with everything that its handlers saw.
struct Replica {
  Replica(const Party& party, const Mesh::Options& options)
      : mesh(loop, party.identity, options, handlers(options.greeting)) {
    loop.start();
  }
  ~Replica() { loop.stop(); }

  Mesh::Handlers handlers(const Bytes& own) {
    return {.check_greeting = [own](ReplicaId, ByteView other) -> std::optional<std::string> {
              if (own.empty() || other == own) return std::nullopt;
              return "greets with '" + Bytes(other) + "'";
            },
            .frames =
                [this](ReplicaId, Channel channel, std::vector<Frame> frames) {
                  (channel == Channel::control ? control : bulk).add(std::move(frames));
                },
            .up = [this](ReplicaId peer) { events.add("up " + std::to_string(raw(peer))); },
            .down = [this](ReplicaId peer,
                           const std::string&) { events.add("down " + std::to_string(raw(peer))); },
            .fault =
                [this](Fault fault, std::optional<ReplicaId>, const std::string& detail) {
                  faults.add(std::string(name(fault)) + ", " + detail);
                }};
  }

  Inbox control;
  Inbox bulk;
  Recorder<std::string> events;
  Recorder<std::string> faults;
  Loop loop;
  Mesh mesh;
};

class MeshTest : public testing::Test {
 protected:
  MeshTest() {
    for (const Party& party : parties) {
      reserved.push_back(reserve_port());
      options.members.push_back({local_address(reserved.back().get()), party.key.public_key()});
    }
  }

  Replica start(ReplicaId id) { return start_as(id, parties[raw(id)]); }

  Replica start_as(ReplicaId id, const Party& party) {
    options.self = id;
    options.listen = options.members[raw(id)].address;
    return {party, options};
  }

  // Calls the listener with the caller's key.
  RawClient call_with(ByteView hello) {
    RawClient raw(options.members[0].address.port);
    EXPECT_TRUE(raw.shake_hands(parties[1].identity));
    raw.send_frame(hello);
    return raw;
  }

  std::array<Party, 3> parties;
  std::vector<Descriptor> reserved;
  Mesh::Options options{.control = kRoomy, .bulk = kRoomy};
  const Bytes control_hello{'\0'};
};

TEST_F(MeshTest, EveryPairConnects) {
  Replica two = start(ReplicaId{2});
  Replica zero = start(ReplicaId{0});
  Replica one = start(ReplicaId{1});
  EXPECT_THAT(zero.events.at_least(2), UnorderedElementsAre("up 1", "up 2"));
  EXPECT_THAT(one.events.at_least(2), UnorderedElementsAre("up 0", "up 2"));
  EXPECT_THAT(two.events.at_least(2), UnorderedElementsAre("up 0", "up 1"));
}

TEST_F(MeshTest, KeepsEachChannelInOrderBothWays) {
  Replica listener = start(kListener);
  Replica caller = start(kCaller);
  const std::vector<Bytes> frames = assorted_frames();
  for (const Bytes& frame : frames) {
    for (const Channel channel : {Channel::control, Channel::bulk}) {
      listener.mesh.send(kCaller, channel, SharedBytes(frame));
      caller.mesh.send(kListener, channel, SharedBytes(frame));
    }
  }
  for (Inbox* inbox : {&listener.control, &listener.bulk, &caller.control, &caller.bulk}) {
    EXPECT_TRUE(inbox->frames.at_least(frames.size()) == frames);
  }
}

TEST_F(MeshTest, KeepsTheNewestFramesForAPeerThatStartsLate) {
  options.bulk.unsent_bytes_max = 2 * (1 + kFrameOverheadBytes);
  Replica caller = start(kCaller);
  for (const char* frame : {"1", "2", "3", "4"}) {
    caller.mesh.send(kListener, Channel::bulk, SharedBytes(frame));
  }
  EXPECT_THAT(caller.faults.at_least(1), Contains(HasSubstr("send_overflow, replica 0")));
  Replica listener = start(kListener);
  EXPECT_THAT(listener.bulk.frames.at_least(2), ElementsAre("3", "4"));
}

TEST_F(MeshTest, KeepsNoBacklogForAPeerThatWasLongAway) {
  options.bulk.stall_timeout = std::chrono::milliseconds(1);
  Replica caller = start(kCaller);
  caller.mesh.send(kListener, Channel::bulk, SharedBytes("stale"));
  std::this_thread::sleep_for(2 * options.bulk.stall_timeout);
  caller.mesh.send(kListener, Channel::bulk, SharedBytes("fresh"));
  Replica listener = start(kListener);
  EXPECT_THAT(listener.bulk.frames.at_least(1), ElementsAre("fresh"));
}

TEST(SendQueue, DropsNothingWhileFramesKeepLeaving) {
  using namespace std::chrono_literals;
  SendQueue queue(kMiB, SendQueue::Overflow::drop_oldest);
  for (const char* frame : {"1", "2", "3"}) queue.push(SharedBytes(frame));
  Instant now;
  for (const char* frame : {"1", "2", "3"}) {
    queue.drop_if_stuck(now += 1s, 1s);
    queue.drop_if_stuck(now += 1s, 1s);
    EXPECT_EQ(queue.pop(), SharedBytes(frame));
  }
}

TEST_F(MeshTest, ReconnectsToARestartedPeer) {
  Replica caller = start(kCaller);
  {
    Replica first = start(kListener);
    ASSERT_THAT(caller.events.at_least(1), ElementsAre("up 0"));
  }
  Replica second = start(kListener);
  ASSERT_THAT(caller.events.at_least(3), ElementsAre("up 0", "down 0", "up 0"));
  caller.mesh.send(kListener, Channel::control, SharedBytes("again"));
  EXPECT_THAT(second.control.frames.at_least(1), ElementsAre("again"));
}

TEST_F(MeshTest, ControlOvertakesAStalledBulkChannel) {
  options.bulk = {kMiB, kMiB, 64 * kMiB};
  Replica listener = start(kListener);
  listener.bulk.holding = true;
  Replica caller = start(kCaller);
  const SharedBytes batch(Bytes(kMiB, 'x'));
  for (int i = 0; i < 32; ++i) caller.mesh.send(kListener, Channel::bulk, batch);
  ASSERT_THAT(listener.bulk.frames.at_least(1), SizeIs(1));

  caller.mesh.send(kListener, Channel::control, SharedBytes("vote"));
  EXPECT_THAT(listener.control.frames.at_least(1), ElementsAre("vote"));
  EXPECT_EQ(listener.bulk.frames.now().size(), 1);
  listener.bulk.release();
  EXPECT_EQ(listener.bulk.frames.at_least(32).size(), 32);
}

TEST_F(MeshTest, DropsAnOversizedFrameAndSendsTheNext) {
  options.control.frame_bytes_max = 4;
  Replica listener = start(kListener);
  Replica caller = start(kCaller);
  caller.mesh.send(kListener, Channel::control, SharedBytes("12345"));
  caller.mesh.send(kListener, Channel::control, SharedBytes("1234"));
  EXPECT_THAT(listener.control.frames.at_least(1), ElementsAre("1234"));
  EXPECT_THAT(caller.faults.at_least(1), ElementsAre(HasSubstr("oversized_frame")));
}

TEST_F(MeshTest, BlamesAnOversizedLengthOnItsSender) {
  Replica listener = start(kListener);
  RawClient raw = call_with(control_hello);
  raw.send("\xff\xff\xff\xff");
  EXPECT_TRUE(raw.hung_up());
  EXPECT_THAT(listener.faults.at_least(1), ElementsAre(HasSubstr("oversized_frame, replica 1")));
}

TEST_F(MeshTest, RefusesACallerWithAnUnknownKey) {
  Replica listener = start(kListener);
  Replica impostor = start_as(kCaller, Party());
  EXPECT_THAT(listener.faults.at_least(1), Contains(HasSubstr("unknown_key")));
  EXPECT_THAT(impostor.faults.at_least(1), Contains(HasSubstr("handshake_failed")));
  EXPECT_THAT(listener.events.now(), IsEmpty());
}

TEST_F(MeshTest, RefusesAListenerWithAnotherMembersKey) {
  Replica impostor = start_as(kListener, parties[2]);
  Replica caller = start(kCaller);
  EXPECT_THAT(caller.faults.at_least(1), Contains(HasSubstr("wrong_key, replica 0")));
  EXPECT_THAT(caller.events.now(), IsEmpty());
}

TEST_F(MeshTest, BothSidesLearnWhyGreetingsDiffer) {
  options.greeting = "red";
  Replica listener = start(kListener);
  options.greeting = "blue";
  Replica caller = start(kCaller);
  caller.mesh.send(kListener, Channel::control, SharedBytes("unheard"));
  EXPECT_THAT(listener.faults.at_least(1),
              Contains("greeting_refused, replica 1: greets with 'blue'"));
  EXPECT_THAT(caller.faults.at_least(1),
              Contains("greeting_refused, replica 0: greets with 'red'"));
  EXPECT_THAT(listener.events.now(), IsEmpty());
  EXPECT_THAT(listener.control.frames.now(), IsEmpty());
}

TEST_F(MeshTest, ACallerWithNoObjectionLearnsThatItWasRefused) {
  options.greeting = "red";
  Replica listener = start(kListener);
  options.greeting = "";
  Replica caller = start(kCaller);
  EXPECT_THAT(caller.faults.at_least(1), Contains(HasSubstr("it refused our greeting")));
  EXPECT_THAT(caller.events.now(), IsEmpty());
}

TEST_F(MeshTest, RefusesAHelloThatNamesNoChannel) {
  Replica listener = start(kListener);
  for (const ByteView hello : {"", "\2"}) EXPECT_EQ(call_with(hello).receive_frame(), "\xff");
  EXPECT_THAT(listener.faults.at_least(2),
              ElementsAre(HasSubstr("names no channel"), HasSubstr("names no channel")));
}

TEST_F(MeshTest, ANewerConnectionReplacesTheOlderButBringsNoNewAllowance) {
  options.control.unprocessed_bytes_max = 0;
  Replica listener = start(kListener);
  listener.control.holding = true;
  RawClient older = call_with(control_hello);
  older.send_frame("old");
  ASSERT_THAT(listener.control.frames.at_least(1), SizeIs(1));

  RawClient newer = call_with(control_hello);
  newer.send_frame("new");
  EXPECT_TRUE(older.hung_up());
  settle();
  EXPECT_THAT(listener.control.frames.now(), ElementsAre("old"));
  listener.control.release();
  EXPECT_THAT(listener.control.frames.at_least(2), ElementsAre("old", "new"));
}

TEST_F(MeshTest, NamesATakenPort) {
  const Replica first = start(kListener);
  EXPECT_THAT([&] { start(kListener); },
              testing::ThrowsMessage<Error>(HasSubstr(options.members[0].address.text())));
}

}  // namespace
}  // namespace fnf::net
