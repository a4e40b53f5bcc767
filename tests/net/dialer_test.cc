#include "fnf/error.h"
#include "net/server_fixture.h"
#include "net/tcp.h"

namespace fnf::net {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

class DialerTest : public ServerFixture {
 protected:
  void connect() {
    if (!server) serve();
    dial();
    ASSERT_THAT(ups.at_least(1), SizeIs(1));
    ASSERT_THAT(opened.at_least(1), SizeIs(1));
  }
};

TEST_F(DialerTest, CarriesFramesOfEverySizeInOrderBothWays) {
  connect();
  const std::vector<Bytes> frames = assorted_frames();
  for (const Bytes& frame : frames) server->send(kFirst, SharedBytes(frame));
  send_from_dialer(frames);
  EXPECT_TRUE(inbox.frames.at_least(frames.size()) == frames);
  EXPECT_TRUE(dialer_inbox.frames.at_least(frames.size()) == frames);
}

TEST_F(DialerTest, ConnectsOverIpv6) {
  options.listen.host = "::1";
  try {
    serve();
  } catch (const Error& error) {
    GTEST_SKIP() << error.what();
  }
  connect();
  send_from_dialer({"six"});
  EXPECT_THAT(inbox.frames.at_least(1), ElementsAre("six"));
}

TEST_F(DialerTest, ResolvesAName) {
  serve();
  dialer_options.address = {"localhost", server->port()};
  connect();
  EXPECT_THAT(downs.now(), IsEmpty());
}

TEST_F(DialerTest, WaitsForALateServerAndDropsFramesMeanwhile) {
  const Descriptor reserved = reserve_port();
  options.listen = dialer_options.address = local_address(reserved.get());
  dial();
  EXPECT_THAT(downs.at_least(2), Contains(HasSubstr("refused")));
  send_from_dialer({"dropped"});
  serve();
  ASSERT_THAT(ups.at_least(1), SizeIs(1));
  send_from_dialer({"sent"});
  EXPECT_THAT(inbox.frames.at_least(1), ElementsAre("sent"));
  EXPECT_THAT(dialer_faults.now(), IsEmpty());
}

TEST_F(DialerTest, ReadsTheLastFrameAndRedialsAfterAClose) {
  connect();
  server->send(kFirst, SharedBytes("farewell"));
  server->close(kFirst);
  ASSERT_THAT(ups.at_least(2), SizeIs(2));
  EXPECT_THAT(dialer_inbox.frames.now(), ElementsAre("farewell"));
  EXPECT_THAT(downs.now(), ElementsAre("closed by the peer"));
}

TEST_F(DialerTest, RefusesAServerWithAnotherKey) {
  dialer_options.key = SigningKey::generate().public_key();
  serve();
  dial();
  EXPECT_THAT(downs.at_least(1), Contains(HasSubstr(to_hex(view(replica.key.public_key())))));
  EXPECT_THAT(dialer_faults.now(), Contains(Fault::wrong_key));
  EXPECT_THAT(ups.now(), IsEmpty());
  EXPECT_THAT(opened.now(), IsEmpty());
}

TEST_F(DialerTest, GivesUpOnASilentListener) {
  const Descriptor silent = listen_on(loopback());
  dialer_options.address = local_address(silent.get());
  dialer_options.handshake_timeout = 50ms;
  dial();
  EXPECT_THAT(dialer_faults.at_least(1), Contains(Fault::handshake_timeout));
}

TEST_F(DialerTest, DropsTheOldestFramesPastItsUnsentLimit) {
  dialer_options.limits.unsent_bytes_max = 2 * (1 + kFrameOverheadBytes);
  connect();
  send_from_dialer({"1", "2", "3", "4"});
  EXPECT_THAT(inbox.frames.at_least(2), ElementsAre("3", "4"));
  EXPECT_THAT(dialer_faults.now(), ElementsAre(Fault::send_overflow));
}

TEST_F(DialerTest, HeldFramesStopDeliveryUntilReleased) {
  admission.limits.unprocessed_bytes_max = 2 * kFrameOverheadBytes;
  inbox.holding = true;
  connect();
  send_from_dialer(std::vector<Bytes>(5000));
  inbox.frames.at_least(3);
  settle();
  EXPECT_THAT(inbox.frames.now(), SizeIs(3));
  inbox.release();
  EXPECT_THAT(inbox.frames.at_least(5000), SizeIs(5000));
}

TEST_F(DialerTest, AFrameLargerThanEitherQueueLimitGetsThrough) {
  admission.limits.unprocessed_bytes_max = 1;
  dialer_options.limits.unsent_bytes_max = 1;
  connect();
  const std::vector<Bytes> frames{pattern(0, kMiB)};
  send_from_dialer(frames);
  EXPECT_TRUE(inbox.frames.at_least(1) == frames);
}

TEST_F(DialerTest, SendsWhatIsQueuedWhenDestroyed) {
  serve();
  Loop brief;
  brief.start();
  std::optional<Dialer> leaving;
  leaving.emplace(brief, client.identity,
                  Dialer::Options{loopback(server->port()), replica.key.public_key()},
                  Dialer::Handlers{});
  ASSERT_THAT(opened.at_least(1), SizeIs(1));
  // The pause lets stop() get in ahead of the loop's own flush.
  brief.post([&] {
    settle();
    leaving->send(SharedBytes("last"));
  });
  brief.stop();
  leaving.reset();
  EXPECT_THAT(inbox.frames.at_least(1), ElementsAre("last"));
}

TEST_F(DialerTest, APermitMayOutliveItsLoop) {
  on_open = [this](ConnectionId id) { server->send(id, SharedBytes("kept")); };
  serve();
  dialer_inbox.holding = true;
  {
    Loop brief;
    const Dialer holder(
        brief, client.identity,
        {loopback(server->port()), replica.key.public_key(), {.unprocessed_bytes_max = 0}},
        {.frames = [this](std::vector<Frame> frames) { dialer_inbox.add(std::move(frames)); }});
    brief.start();
    dialer_inbox.frames.at_least(1);
    brief.stop();
  }
  const std::weak_ptr<void> permit = dialer_inbox.permits.now().at(0);
  dialer_inbox.release();
  EXPECT_TRUE(permit.expired());
}

}  // namespace
}  // namespace fnf::net
