#include "net/server_fixture.h"
#include "net/tls_session.h"

namespace fnf::net {
namespace {

constexpr std::size_t kRecords = 3 * TlsSession::kRecordsPerKey;

// The KeyUpdate messages that a plain OpenSSL client has seen. Like release 1, it never starts one.
struct KeyUpdates {
  static void note(int writing, int /*version*/, int type, const void* message, std::size_t size,
                   SSL* /*ssl*/, void* self) {
    if (type != SSL3_RT_HANDSHAKE || size == 0) return;
    if (*static_cast<const std::uint8_t*>(message) != SSL3_MT_KEY_UPDATE) return;
    ++(writing != 0 ? static_cast<KeyUpdates*>(self)->sent
                    : static_cast<KeyUpdates*>(self)->received);
  }

  int sent = 0;
  int received = 0;
};

class KeyUpdateTest : public ServerFixture {
 protected:
  void connect_watched() {
    serve();
    raw.connect(server->port());
    ASSERT_TRUE(raw.shake_hands(client.identity, [this](SSL* ssl) {
      SSL_set_msg_callback(ssl, KeyUpdates::note);
      SSL_set_msg_callback_arg(ssl, &updates);
    }));
    opened.at_least(1);
  }

  KeyUpdates updates;
  RawClient raw;
};

TEST_F(KeyUpdateTest, ASenderUpdatesItsKey) {
  connect_watched();
  // Each of these frames fills 64 records.
  const SharedBytes frame(pattern(1, kMiB));
  for (std::size_t records = 0; records <= TlsSession::kRecordsPerKey; records += 64) {
    server->send(kFirst, frame);
    ASSERT_TRUE(raw.receive_frame() == frame.view());
  }
  EXPECT_EQ(updates.received, 1);
}

TEST_F(KeyUpdateTest, APeerThatNeverUpdatesIsAskedTo) {
  connect_watched();
  for (std::size_t sent = 0; sent < kRecords;) {
    for (int burst = 0; burst < 4096; ++burst) raw.send_frame(std::to_string(sent++));
    ASSERT_EQ(inbox.frames.at_least(sent).back(), std::to_string(sent - 1));
    server->send(kFirst, SharedBytes("go on"));
    ASSERT_EQ(raw.receive_frame(), "go on");
  }
  EXPECT_GE(updates.sent, 2);
  EXPECT_THAT(faults.now(), testing::IsEmpty());
}

// Peers and clients all use this class, so their updates cross, and arrive cut at any byte.
TEST(TlsSession, CarriesBothDirectionsThroughCrossingUpdates) {
  struct End {
    explicit End(Role role) : tls(party.identity, role) {}

    Party party;
    TlsSession tls;
    Bytes wire;
    Bytes received;
  };
  std::array<End, 2> ends{End(Role::caller), End(Role::listener)};
  for (std::size_t turn = 0; turn < 4; ++turn) {
    const Bytes flight = std::exchange(ends[1 - turn % 2].wire, {});
    ByteView input = flight;
    ASSERT_NE(ends[turn % 2].tls.handshake(input, ends[turn % 2].wire), TlsSession::Status::failed);
  }

  Bytes buffer(64 * kKiB, '\0');
  const auto deliver = [&](End& from, End& to, std::size_t bytes_max) {
    const Bytes piece = from.wire.substr(0, bytes_max);
    from.wire.erase(0, piece.size());
    std::span<char> plaintext(buffer);
    const TlsSession::Status status = to.tls.decrypt(piece, plaintext, to.wire);
    to.received.append(plaintext.data(), plaintext.size());
    return status == TlsSession::Status::needs_input;
  };
  const Bytes sent = pattern(2, kRecords);
  constexpr std::size_t kRecordBytes = 23;  // With one byte in it.
  std::size_t update_bytes = 0;
  for (std::size_t at = 0; at < kRecords; ++at) {
    for (std::size_t side = 0; side < 2; ++side) {
      End& end = ends[side];
      const std::size_t before = end.wire.size();
      ASSERT_TRUE(end.tls.encrypt(sent.substr(at, 1), end.wire)) << end.tls.failure();
      update_bytes += end.wire.size() - before - kRecordBytes;
      ASSERT_TRUE(deliver(end, ends[1 - side], 1 + at % 47)) << ends[1 - side].tls.failure();
    }
  }
  ASSERT_TRUE(deliver(ends[0], ends[1], 32 * kKiB) && deliver(ends[1], ends[0], 32 * kKiB));
  EXPECT_TRUE(ends[0].received == sent && ends[1].received == sent);
  EXPECT_GT(update_bytes, 0U);
}

}  // namespace
}  // namespace fnf::net
