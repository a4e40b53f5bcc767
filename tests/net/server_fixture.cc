#include "net/server_fixture.h"

namespace fnf::net {

void ServerFixture::serve() {
  Server::Handlers handlers{
      .opened =
          [this](ConnectionId id, const PublicKey& key) {
            if (on_open) on_open(id);
            const Server::Admission terms = admission;
            opened.add(key);
            return terms;
          },
      .frames = [this](ConnectionId, std::vector<Frame> frames) { inbox.add(std::move(frames)); },
      .closed = [this](ConnectionId id) { closed.add(id); },
      .fault = [this](Fault fault, const std::string&) { faults.add(fault); }};
  server.emplace(loop, replica.identity, options, std::move(handlers));
}

void ServerFixture::dial() {
  if (dialer_options.address.port == 0) {
    dialer_options.address = {options.listen.host, server->port()};
  }
  Dialer::Handlers handlers{
      .up = [this] { ups.add(true); },
      .down = [this](const std::string& reason) { downs.add(reason); },
      .frames = [this](std::vector<Frame> frames) { dialer_inbox.add(std::move(frames)); },
      .fault = [this](Fault fault, const std::string&) { dialer_faults.add(fault); }};
  dialer.emplace(loop, client.identity, dialer_options, std::move(handlers));
}

void ServerFixture::send_from_dialer(const std::vector<Bytes>& frames) {
  run_on(loop, [&] {
    for (const Bytes& frame : frames) dialer->send(SharedBytes(frame));
  });
}

RawClient& ServerFixture::admitted_client() {
  const std::size_t count = opened.now().size() + 1;
  RawClient& raw = raw_clients.emplace_back(server->port());
  EXPECT_TRUE(raw.shake_hands(client.identity));
  EXPECT_EQ(opened.at_least(count).size(), count);
  return raw;
}

void ServerFixture::expect_service() {
  admitted_client().send_frame("still served");
  EXPECT_THAT(inbox.frames.through("still served"), testing::Contains("still served"));
}

}  // namespace fnf::net
