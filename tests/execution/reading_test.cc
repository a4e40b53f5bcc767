#include "execution/machine.h"

namespace fnf {
namespace {

struct UnorderedRead : testing::Test {
  using Kind = ReadAnswer::Kind;

  UnorderedRead() {
    machine.application.behaviour = [this](ByteView text, State& state) {
      return text.starts_with('?') ? reading(state) : TestApplication::append(text, state);
    };
    machine.run({kOne, 0, {"one"}});
  }

  ReadAnswer read(ByteView text = "?", BucketId bucket = kOne, Read::Form form = {},
                  std::size_t copies = 1) {
    Read all{7, bucket, form};
    for (; copies > 0; --copies) ByteWriter(all.requests).sized(request_for(kOne, text));
    return machine.executor.read(client_key().public_key(), all).answer;
  }

  Machine machine{{}, kLevel2};
  std::function<std::string(State&)> reading = [](State& state) {
    return state.get("log").value_or("nothing");
  };
  const ReadAnswer declined{7, Kind::declined};
};

TEST_F(UnorderedRead, SeesBufferedAndStoredWritesAndChangesNothing) {
  const Digest before = machine.executor.digest();
  EXPECT_EQ(read(), (ReadAnswer{7, Kind::replies, "\x03one"}));
  const auto contents = machine.contents();
  EXPECT_EQ(read("?", kOne, {}, 2).body, "\x03one\x03one");
  EXPECT_EQ(machine.contents(), contents);
  EXPECT_EQ(machine.executor.digest(), before);
  EXPECT_EQ(machine.executor.executed_requests(), 1U);
}

TEST_F(UnorderedRead, IsDeclinedUnlessItIsReadOnlyAndInItsBucket) {
  EXPECT_EQ(read("write"), declined);
  EXPECT_EQ(read("?", kTwo), declined);
  EXPECT_EQ(read("?", kOne, {}, kRequestsPerReadMax + 1), declined);
  EXPECT_EQ(machine.executor.read({}, {7, kOne, {}, "\x05?"}).answer, declined);
  Read valid{7, kOne};
  ByteWriter(valid.requests).sized(request_for(kOne, "?"));
  EXPECT_EQ(Machine().executor.read({}, valid).answer, declined) << "at level 1";
}

TEST_F(UnorderedRead, IsDeclinedIfItWritesEvenIfItCatchesTheError) {
  const auto contents = machine.contents();
  const std::vector<std::function<void(State&)>> writes{
      [](State& state) { state.put("log", "x"); }, [](State& state) { state.erase("log"); },
      [](State& state) { state.erase_range({}, {}); }};
  for (const auto& write : writes) {
    reading = [&](State& state) {
      EXPECT_ANY_THROW(write(state));
      return "fine";
    };
    EXPECT_EQ(read(), declined);
  }
  reading = [](State& /*state*/) -> std::string { throw 1; };
  EXPECT_EQ(read(), declined);
  EXPECT_EQ(machine.contents(), contents);
}

TEST_F(UnorderedRead, ALargeReplyIsGivenOnlyWhenAskedFor) {
  std::size_t size = machine.members.settings.reply_bytes_max;
  reading = [&](State& /*state*/) { return Bytes(size, 'v'); };
  const ReadAnswer large = read("?", kOne, Read::Form::large);
  EXPECT_TRUE(ByteReader(large.body).sized() == Bytes(size, 'v'));
  EXPECT_EQ(read().kind, Kind::too_large);
  EXPECT_EQ(ByteReader(read().body).varint(), large.body.size());
  EXPECT_EQ(read("?", kOne, Read::Form::digest).body, view(sha256(large.body)));
  EXPECT_EQ(read("?", kOne, Read::Form::large, 2).kind, Kind::too_large);
  ++size;
  EXPECT_EQ(read("?", kOne, Read::Form::large), declined);
}

TEST_F(UnorderedRead, TheSizeOfManyRepliesIsEstimatedFromTheFirst) {
  reading = [](State& /*state*/) { return Bytes(2998, 'v'); };
  EXPECT_EQ(ByteReader(read("?", kOne, {}, 1000).body).varint(), 3'000'000U);
}

TEST_F(UnorderedRead, IsDeclinedOnceItHasReadTooMuch) {
  int records = 0;
  reading = [&](State& state) {
    for (int i = 0; i < 1000; ++i, ++records) EXPECT_TRUE(state.get("log"));
    return "";
  };
  EXPECT_EQ(read().kind, Kind::replies);
  EXPECT_EQ(read("?", kOne, {}, 1000), declined);
  EXPECT_LT(records, 10'000);
}

TEST_F(UnorderedRead, AFailureOfTheStoreStopsTheReplica) {
  machine.executor.flush();
  machine.store.failing = true;
  EXPECT_THROW(read(), Error);
}

}  // namespace
}  // namespace fnf
