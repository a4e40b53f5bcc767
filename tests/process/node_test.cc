#include <csignal>

#include "apps/apps.h"
#include "apps/kv.h"
#include "cluster/secrets.h"
#include "fnf/client.h"
#include "net/raw_client.h"
#include "net/support.h"
#include "net/tcp.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

enum PortOffset { kPeerPort, kClientPort, kMetricsPort };

struct NodeCommand : Harness {
  [[nodiscard]] std::uint16_t port(std::uint32_t id, PortOffset offset) const {
    return static_cast<std::uint16_t>(base_port() + 3 * id + offset);
  }

  void expect_service_from_every_leader() const {
    Client client(cluster(), make_application("kv"));
    for (int i = 0; i < 40; ++i) {
      const Result result = client.call(kv::set(std::to_string(i), "v"), {.timeout = kPatience});
      ASSERT_TRUE(result.ok()) << result.error;
    }
    await_agreement(40);
  }
};

std::string http_exchange(std::uint16_t port, const std::string& request) {
  const net::Descriptor connection(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const timeval patience{.tv_sec = kPatience.count()};
  setsockopt(connection.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
  const net::Endpoint to = net::parse_numeric(net::loopback(port)).endpoints.at(0);
  EXPECT_EQ(connect(connection.get(), reinterpret_cast<const sockaddr*>(&to.storage), to.size), 0);
  send(connection.get(), request.data(), request.size(), MSG_NOSIGNAL);
  std::string response;
  for (char byte = 0; recv(connection.get(), &byte, 1, 0) == 1;) response += byte;
  return response;
}

TEST_F(NodeCommand, StopsCleanlyAndStartsAgain) {
  start_cluster();
  ASSERT_THAT(kv({"incr", "n"}), Prints("1\n"));
  await_agreement(1);
  EXPECT_EQ(stop(0, SIGINT).status, 0);
  EXPECT_EQ(stop(1, SIGTERM).status, 0);
  start({0, 1});
  EXPECT_THAT(kv({"incr", "n"}), Prints("2\n"));
  await_agreement(2);
}

TEST_F(NodeCommand, NamesATakenPortAndStartsOnceItIsFree) {
  init();
  for (const PortOffset offset : {kPeerPort, kClientPort, kMetricsPort}) {
    const net::Descriptor taken = occupy(port(1, offset));
    EXPECT_THAT(fnf({"node", kDir, "--id", "1"}), Fails(2, std::to_string(port(1, offset))));
  }
  start({1});
}

TEST_F(NodeCommand, DoesNotRunTwiceAtOnce) {
  start_cluster();
  EXPECT_THAT(fnf({"node", kDir, "--id", "0"}), Fails(2, "replica-0"));
  expect_service_from_every_leader();
}

TEST_F(NodeCommand, OtherLeadersServeWhileOneIsDown) {
  start_cluster();
  kill(3);
  Client client(cluster(), make_application("kv"));
  for (int i = 0; i < 100; ++i) {
    client.submit(kv::incr(std::to_string(i)), [](const Result&) {}, {.timeout = kPatience});
  }
  EXPECT_TRUE(eventually([&] {
    const std::vector<ReplicaStatus> all = statuses();
    return all[0].led_requests > 0 && all[1].led_requests > 0 && all[2].led_requests > 0;
  }));
  await_agreement(3);
}

TEST_F(NodeCommand, CatchesUpAfterALateStart) {
  init();
  start({0, 1, 2});
  Client client(cluster(), make_application("kv"));
  for (int i = 0; i < 100; ++i) {
    client.submit(kv::incr(std::to_string(i)), [](const Result&) {}, {.timeout = kPatience});
  }
  await_agreement(1);
  start({3});
  EXPECT_EQ(await_agreement(100).back().executed_requests, 100U);
}

TEST_F(NodeCommand, RefusesAnUnknownClientAndServesOthers) {
  start_cluster();
  Cluster::create(folder() / "other", {});
  Client stranger(cluster(), make_application("kv"), {.key_file = folder() / "other/client.key"});
  const Result result = stranger.call(kv::incr("n"), {.timeout = kPatience});
  EXPECT_EQ(result.outcome, Outcome::not_executed);
  EXPECT_THAT(result.error, HasSubstr("refuse"));
  EXPECT_TRUE(eventually_rejects(0, "unknown_client"));
  EXPECT_THAT(kv({"incr", "n"}), Prints("1\n"));
}

TEST_F(NodeCommand, CountsGarbageOnItsPortsAndServesOn) {
  start_cluster();
  for (const auto& [id, offset] : {std::pair{0U, kPeerPort}, {1U, kClientPort}}) {
    net::RawClient caller(port(id, offset));
    caller.send_outside_tls(std::string(200, 'x'));
    EXPECT_TRUE(caller.hung_up());
    EXPECT_TRUE(eventually_rejects(id, "handshake_failed"));
  }
  EXPECT_THAT(http_exchange(port(2, kMetricsPort), "\x01\xff garbage\r\n\r\n"),
              testing::Not(HasSubstr("200 OK")));
  expect_service_from_every_leader();
}

TEST_F(NodeCommand, CountsBadFramesFromAClientAndServesOn) {
  start_cluster();
  const net::Identity identity(read_signing_key(default_client_key(cluster())));
  net::RawClient malformed(port(0, kClientPort));
  ASSERT_TRUE(malformed.shake_hands(identity));
  malformed.send_frame("\xff\xff\xff");
  EXPECT_TRUE(eventually_rejects(0, "malformed"));

  net::RawClient oversized(port(0, kClientPort));
  ASSERT_TRUE(oversized.shake_hands(identity));
  oversized.send("\xff\xff\xff\xff");
  EXPECT_TRUE(eventually_rejects(0, "oversized_frame"));
  expect_service_from_every_leader();
}

TEST_F(NodeCommand, CountsBadCallersOnItsPeerPortAndServesOn) {
  start_cluster();
  const net::Party stranger;
  net::RawClient unknown(port(1, kPeerPort));
  unknown.shake_hands(stranger.identity);
  EXPECT_TRUE(eventually_rejects(1, "unknown_key"));

  const net::Identity peer(read_replica_secrets(cluster(), ReplicaId{3}).key);
  net::RawClient oversized(port(1, kPeerPort));
  ASSERT_TRUE(oversized.shake_hands(peer));
  oversized.send("\xff\xff\xff\xff");
  EXPECT_TRUE(eventually_rejects(1, "oversized_frame"));
  expect_service_from_every_leader();
}

TEST_F(NodeCommand, ServesMetricsAtTheUrlInItsStatus) {
  start_cluster();
  ASSERT_THAT(kv({"incr", "n"}), Prints("1\n"));
  EXPECT_EQ(await_agreement(1)[2].metrics_url,
            "http://127.0.0.1:" + std::to_string(port(2, kMetricsPort)) + "/metrics");
  EXPECT_THAT(http_exchange(port(2, kMetricsPort), "GET /metrics HTTP/1.0\r\n\r\n"),
              HasSubstr("\nfnf_executed_requests_total 1\n"));
}

}  // namespace
}  // namespace fnf::test
