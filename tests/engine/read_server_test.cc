#include "engine/read_server.h"

#include <gmock/gmock.h>

#include "execution/machine.h"
#include "protocol/messages/wire.h"

namespace fnf {
namespace {

class ServingReads : public testing::Test, protected Host {
 protected:
  using Kind = ReadAnswer::Kind;

  ServingReads() {
    machine_.application.behaviour = [this](ByteView text, State& state) {
      if (!text.starts_with('?')) return TestApplication::append(text, state);
      for (int i = 1; i < records_; ++i) EXPECT_FALSE(state.get("other"));
      return state.get("log").value_or("nothing");
    };
  }

  Instant now() override { return {}; }
  void wake(Stage /*stage*/) override {}
  void set_alarm(Stage /*stage*/, Instant /*time*/) override {}
  double crowding() override { return 0; }
  void send(ReplicaId /*to*/, Traffic /*traffic*/, SharedBytes /*frame*/) override {}
  void send(ClientId to, SharedBytes frame) override {
    const ServerMessage message = decode_server_message(frame.view()).value();
    for (const ReadAnswer& answer : std::get<ReadAnswers>(message).answers)
      answers_[raw(to)].push_back(answer);
  }
  void close(ClientId /*client*/) override {}
  void observe(const Event& /*event*/) override {}

  [[nodiscard]] Slot slot(std::uint64_t index) const {
    return {kFirstEpoch, first_configuration(machine_.members).owner(kOne), SlotIndex{index}};
  }

  // Each client has a key and a connection of its own.
  void ask(std::uint8_t client, std::optional<Slot> awaited, std::size_t count = 1,
           const Bytes& text = "?") {
    Read read{1, kOne};
    ByteWriter(read.requests).sized(request_for(kOne, text));
    server_.add({{std::vector(count, read), client_key(client).public_key(), client},
                 std::vector(count, awaited)});
  }

  Machine machine_{{}, kLevel2};
  StatusBoard board_;
  ReadServer server_{machine_.executor, *this, board_};
  std::map<std::uint64_t, std::vector<ReadAnswer>> answers_;  // By client.
  int records_ = 1;                                           // How many a read visits.
  const ReadAnswer declined_{1, Kind::declined};
};

TEST_F(ServingReads, EachWaitsForItsOwnSlot) {
  ask(0, slot(2));
  ask(1, slot(1));
  ask(2, Slot{Epoch{2}});
  EXPECT_FALSE(server_.serve());
  EXPECT_THAT(answers_, IsEmpty());
  machine_.run({kOne, 0, {"a"}});
  server_.serve();
  machine_.run({kOne, 1, {"b"}});
  server_.serve();
  EXPECT_THAT(answers_[1], ElementsAre(ReadAnswer{1, Kind::replies, "\1a"}));
  EXPECT_THAT(answers_[0], ElementsAre(ReadAnswer{1, Kind::replies, "\2ab"}));
  EXPECT_THAT(answers_[2], IsEmpty());
  machine_.executor.end_epoch(kFirstEpoch, kLevel2);
  server_.serve();
  EXPECT_THAT(answers_[2], SizeIs(1));
}

TEST_F(ServingReads, OneWithoutASlotOrThatWaitsTooLongIsDeclined) {
  ask(0, std::nullopt);
  ask(1, slot(1));
  for (unsigned tick = 0; tick < in_ticks(&Timeouts::read_wait); ++tick) server_.on_tick();
  server_.serve();
  EXPECT_THAT(answers_[0], ElementsAre(declined_));
  EXPECT_THAT(answers_[1], IsEmpty());
  server_.on_tick();
  server_.serve();
  EXPECT_THAT(answers_[1], ElementsAre(declined_));
}

TEST_F(ServingReads, AKeysWaitingReadsAreLimited) {
  const Bytes large = "?" + Bytes(kMiB, 'x');
  ask(0, slot(1), 10, large);
  ask(1, slot(1), 1, large);
  server_.serve();
  EXPECT_THAT(answers_[0], ElementsAre(declined_, declined_));
  machine_.run({kOne});
  while (server_.serve()) continue;
  ask(0, slot(1), 1, large);
  server_.serve();
  EXPECT_THAT(answers_[0], SizeIs(11));
  EXPECT_EQ(answers_[0].back().kind, Kind::replies);
  EXPECT_EQ(answers_[1].at(0).kind, Kind::replies);
}

TEST_F(ServingReads, KeysTakeTurnsAndCostlyReadsLeaveTimeForSlots) {
  records_ = 5000;
  ask(0, slot(0), 100);
  ask(1, slot(0));
  for (int slots = 0; slots < 15; ++slots) server_.serve_after(1);
  EXPECT_THAT(answers_[0], SizeIs(1));
  EXPECT_THAT(answers_[1], SizeIs(1));
  EXPECT_TRUE(server_.serve());
  EXPECT_THAT(answers_[0], SizeIs(2));
}

}  // namespace
}  // namespace fnf
