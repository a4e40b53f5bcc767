#include <sys/resource.h>

#include "fnf/error.h"
#include "net/server_fixture.h"

namespace fnf::net {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

class ServerTest : public ServerFixture {
 protected:
  void expect_handshake_refused(const std::function<void(SSL*)>& adjust) {
    serve();
    RawClient raw(server->port());
    raw.shake_hands(client.identity, adjust);
    EXPECT_THAT(faults.at_least(1), ElementsAre(Fault::handshake_failed));
    EXPECT_TRUE(raw.hung_up());
    EXPECT_THAT(opened.now(), IsEmpty());
    expect_service();
  }

  // Far more than the kernel buffers for a RawClient.
  void send_megabytes(int count) {
    const SharedBytes megabyte(Bytes(kMiB, 'x'));
    for (int i = 0; i < count; ++i) server->send(kFirst, megabyte);
  }
};

TEST_F(ServerTest, TellsTheClientsKeyAndItsDeparture) {
  serve();
  admitted_client();
  EXPECT_THAT(opened.now(), ElementsAre(client.key.public_key()));
  raw_clients.clear();
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
  server->send(kFirst, SharedBytes("to nobody"));
  server->close(kFirst);
  expect_service();
  EXPECT_THAT(faults.now(), IsEmpty());
}

TEST_F(ServerTest, NamesATakenPort) {
  serve();
  const Address taken = loopback(server->port());
  EXPECT_THAT([&] { Server(loop, replica.identity, {.listen = taken}, {}); },
              testing::ThrowsMessage<Error>(
                  testing::AllOf(HasSubstr(taken.text()), HasSubstr("already in use"))));
}

TEST_F(ServerTest, RefusesTls12) {
  expect_handshake_refused([](SSL* ssl) {
    SSL_set_min_proto_version(ssl, TLS1_2_VERSION);
    SSL_set_max_proto_version(ssl, TLS1_2_VERSION);
  });
}

TEST_F(ServerTest, RefusesAClientWithoutACertificate) { expect_handshake_refused(SSL_certs_clear); }

TEST_F(ServerTest, RefusesAnotherWireVersion) {
  expect_handshake_refused([](SSL* ssl) { SSL_set_alpn_protos(ssl, unsigned_data("\5fnf/0"), 6); });
}

TEST_F(ServerTest, RefusesAClientThatNamesNoWireVersion) {
  expect_handshake_refused([](SSL* ssl) { SSL_set_alpn_protos(ssl, nullptr, 0); });
}

TEST_F(ServerTest, RefusesAnOversizedCertificateMessage) {
  expect_handshake_refused([](SSL* ssl) {
    for (int i = 0; i < 10; ++i) SSL_add1_chain_cert(ssl, SSL_get_certificate(ssl));
  });
}

TEST_F(ServerTest, RefusesACertificateWhoseKeyTheClientDoesNotHold) {
  expect_handshake_refused([this](SSL* ssl) {
    // Swaps the key after OpenSSL has checked it against the certificate, as an impostor would.
    X509* copy = X509_dup(SSL_get_certificate(ssl));
    SSL_use_certificate(ssl, copy);
    EVP_PKEY* claimed =
        EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, nullptr, replica.key.public_key().data(), 32);
    X509_set_pubkey(copy, claimed);
    X509_sign(copy, SSL_get_privatekey(ssl), nullptr);
    EVP_PKEY_free(claimed);
    X509_free(copy);
  });
}

TEST_F(ServerTest, CountsGarbageAndOversizedFramesWhileOthersGoOn) {
  serve();
  RawClient& bystander = admitted_client();

  RawClient early(server->port());
  early.send_outside_tls("GET / HTTP/1.1\r\n\r\n");
  EXPECT_TRUE(early.hung_up());

  RawClient& late = admitted_client();
  late.send_outside_tls(pattern(0, 100));
  EXPECT_TRUE(late.hung_up());

  RawClient& greedy = admitted_client();
  greedy.send("\xff\xff\xff\xff");
  EXPECT_TRUE(greedy.hung_up());

  EXPECT_THAT(faults.at_least(3),
              ElementsAre(Fault::handshake_failed, Fault::corrupt_stream, Fault::oversized_frame));
  bystander.send_frame("unharmed");
  EXPECT_THAT(inbox.frames.at_least(1), ElementsAre("unharmed"));
}

TEST_F(ServerTest, TimesOutASilentCaller) {
  options.handshake_timeout = 20ms;
  serve();
  EXPECT_TRUE(RawClient(server->port()).hung_up());
  EXPECT_THAT(faults.at_least(1), ElementsAre(Fault::handshake_timeout));
}

TEST_F(ServerTest, IdleCallersMakeRoomForANewHandshake) {
  options.handshakes_max = 2;
  serve();
  RawClient oldest(server->port());
  const RawClient newer(server->port());
  expect_service();
  EXPECT_TRUE(oldest.hung_up());
  EXPECT_THAT(faults.now(), ElementsAre(Fault::too_many_handshakes));
}

TEST_F(ServerTest, AtTheConnectionLimitDisplacesAStrangerOrElseRefuses) {
  options.connections_max = 1;
  admission.lifetime = 1h;
  serve();
  RawClient& stranger = admitted_client();
  admission.lifetime.reset();
  admitted_client();
  EXPECT_TRUE(stranger.hung_up());

  RawClient surplus(server->port());
  surplus.shake_hands(client.identity);
  EXPECT_TRUE(surplus.hung_up());
  EXPECT_THAT(faults.at_least(2),
              ElementsAre(Fault::too_many_connections, Fault::too_many_connections));
  EXPECT_THAT(closed.now(), ElementsAre(kFirst));
}

TEST_F(ServerTest, AtTheConnectionLimitAKeyThatHasMostMakesRoomForAnother) {
  options.connections_max = 3;
  serve();
  admitted_client();
  admitted_client();
  RawClient& newest = admitted_client();
  RawClient other(server->port());
  other.shake_hands(Party().identity);
  EXPECT_THAT(opened.at_least(4), SizeIs(4));
  EXPECT_TRUE(newest.hung_up());
}

TEST_F(ServerTest, ClosesAConnectionAtTheEndOfItsLifetime) {
  admission.lifetime = 20ms;
  options.close_timeout = 20ms;
  serve();
  EXPECT_TRUE(admitted_client().hung_up());
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
}

TEST_F(ServerTest, CloseDeliversTheLastFramesToAClientThatKeepsSending) {
  options.close_timeout = kTestTimeout;
  const Bytes large = pattern(0, 6 * kMiB);
  on_open = [&](ConnectionId id) {
    server->send(id, SharedBytes(large));
    server->send(id, SharedBytes("farewell"));
    server->close(id);
    server->send(id, SharedBytes("too late"));
  };
  serve();
  RawClient& raw = admitted_client();
  for (int i = 0; i < 100; ++i) raw.send_frame(pattern(i, 10 * kKiB));
  EXPECT_TRUE(raw.receive_frame() == large);
  EXPECT_EQ(raw.receive_frame(), "farewell");
  EXPECT_EQ(raw.receive_frame(), std::nullopt);
  EXPECT_THAT(inbox.frames.now(), IsEmpty());
}

TEST_F(ServerTest, CloseGivesUpOnAClientThatDoesNotRead) {
  options.close_timeout = 20ms;
  serve();
  admitted_client();
  send_megabytes(15);
  server->close(kFirst);
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
}

TEST_F(ServerTest, PausesAClientWithManyUnreadFramesUntilItReads) {
  admission.limits.unsent_bytes_max = 64 * kMiB;
  serve();
  RawClient& raw = admitted_client();
  send_megabytes(60);
  raw.send_frame("more");
  settle();
  EXPECT_THAT(inbox.frames.now(), IsEmpty());
  for (int i = 0; i < 60; ++i) ASSERT_TRUE(raw.receive_frame());
  EXPECT_THAT(inbox.frames.at_least(1), ElementsAre("more"));
}

TEST_F(ServerTest, DropsAClientPastItsUnsentLimit) {
  serve();
  admitted_client();
  send_megabytes(60);
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
  EXPECT_THAT(faults.now(), ElementsAre(Fault::send_overflow));
}

TEST_F(ServerTest, TheUnsentLimitCoversFramesSentBeforeItWasNamed) {
  on_open = [this](ConnectionId) { send_megabytes(60); };
  serve();
  admitted_client();
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
  EXPECT_THAT(faults.now(), ElementsAre(Fault::send_overflow));
}

TEST_F(ServerTest, SurvivesWritingToAClientThatHasGone) {
  admission.limits.unprocessed_bytes_max = 0;
  inbox.holding = true;
  serve();
  // The held frame stops all reading, so only a write can find out.
  admitted_client().send_frame("held");
  ASSERT_THAT(inbox.frames.at_least(1), SizeIs(1));
  raw_clients.clear();
  send_megabytes(8);
  EXPECT_THAT(closed.at_least(1), ElementsAre(kFirst));
}

TEST_F(ServerTest, OutlastsALackOfDescriptors) {
#ifdef FNF_CHECKS_VPTRS
  GTEST_SKIP() << "UndefinedBehaviorSanitizer needs a pipe of its own to check a vptr";
#endif
  serve();
  expect_service();
  RawClient waiting;
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_NOFILE, &usual), 0);
  const rlimit none{0, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &none), 0);
  waiting.connect(server->port());
  const std::vector<Fault> seen = faults.at_least(2);
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &usual), 0);

  EXPECT_THAT(seen, testing::AllOf(SizeIs(testing::Ge(2)), Each(Fault::accept_failed)));
  EXPECT_TRUE(waiting.shake_hands(client.identity));
}

}  // namespace
}  // namespace fnf::net
