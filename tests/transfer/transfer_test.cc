#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "base/codec.h"
#include "transfer/four_replicas.h"

namespace fnf {
namespace {

Contents many(int count, const Bytes& value = "value") {
  Contents contents;
  for (int i = 0; i < count; ++i) contents["key " + std::to_string(i)] = value;
  return contents;
}

SnapshotImage image_of(const StateStore& store, std::size_t chunk_bytes) {
  SnapshotImage image(store.snapshot(), chunk_bytes);
  for (std::size_t bytes_read = 0; !image.ready();) image.prepare(bytes_read);
  return image;
}

RC_GTEST_PROP(SnapshotImage, ItsChunksAreTheStreamOfEntries,
              (const Contents& brief, const Contents& with_long_keys)) {
  Contents contents = brief;
  for (const auto& [key, value] : with_long_keys) contents[Bytes(5000, 'k') + key] = value;
  const std::unique_ptr<StateStore> store = make_memory_store();
  put_all(*store, contents);
  Bytes stream;
  for (const auto& [key, value] : contents) {
    ByteWriter(stream).varint(key.size()).varint(value.size()).bytes(key).bytes(value);
  }

  const auto chunk_bytes = *rc::gen::inRange<std::size_t>(400, 7000);
  SnapshotImage image = image_of(*store, chunk_bytes);
  const std::uint64_t count = chunk_count(stream.size(), chunk_bytes);
  RC_ASSERT(image.offer().bytes == stream.size());
  std::size_t bytes_read = 0;
  RC_ASSERT(!image.chunk(count, bytes_read));
  for (int asked = 0; asked < 20; ++asked) {
    const auto index = *rc::gen::resize(100, rc::gen::inRange<std::uint64_t>(0, count));
    const Chunk chunk = image.chunk(index, bytes_read).value_or(Chunk{});
    RC_ASSERT(Bytes(chunk.bytes.view()) == stream.substr(index * chunk_bytes, chunk_bytes));
    RC_ASSERT(merkle_root_from_path(merkle_leaf(chunk.bytes.view()), index, count, chunk.path) ==
              image.offer().root);
  }
}

TEST(SnapshotImage, MovingAByteFromKeyToValueChangesTheDigest) {
  const std::array stores{make_memory_store(), make_memory_store()};
  put_all(*stores[0], {{"ab", "c"}});
  put_all(*stores[1], {{"a", "bc"}});
  EXPECT_NE(image_of(*stores[0], 64).offer().root, image_of(*stores[1], 64).offer().root);
}

TEST(SnapshotImage, LongKeysThatDifferOnlyAtTheEndAreReadAboutOnce) {
  const std::unique_ptr<StateStore> store = make_memory_store();
  for (int i = 0; i < 200; ++i) put_all(*store, {{Bytes(10'000, 'k') + std::to_string(i), "v"}});
  SnapshotImage image(store->snapshot(), 50'000);
  std::size_t bytes_read = 0;
  while (!image.ready()) image.prepare(bytes_read);
  for (std::uint64_t index = 0; image.chunk(index, bytes_read);) ++index;
  EXPECT_LT(bytes_read, 3 * image.offer().bytes);
}

using Transfer = FourReplicas;

TEST_F(Transfer, WaitsForSourcesWhoseExecutionIsFarBehind) {
  epoch_ = Epoch{9};
  tick(3 * kTicksPerTimeout);
  epoch_ = Epoch{8};
  next_epoch(many(10));
  EXPECT_EQ(installed_, Epoch{9});
}

TEST_F(Transfer, LeavesALastSourceThatTrickles) {
  next_epoch(many(500));
  bool open = false;
  meddle_ = [&](ReplicaId from, StateMessage& message) {
    auto* offer = std::get_if<Offer>(&message.body);
    if (offer != nullptr && from != ReplicaId{1} && noted(EventKind::transfer_begun) > 0)
      *offer = {};
    return !std::holds_alternative<Chunk>(message.body) ||
           (from == ReplicaId{1} && std::exchange(open, false));
  };
  for (int round = 0; round < 6; ++round) {
    open = true;
    tick(2 * kTicksPerTimeout + 1);
  }
  EXPECT_EQ(noted(EventKind::transfer_abandoned), 1);
}

TEST_F(Transfer, ReplacesTheWholeState) {
  put_all(*node(0).store, {{"stale", "gone"}});
  Contents state = many(100);
  state["larger than the window"] = Bytes(40 * kChunkBytes, 'x');
  state[""] = "";
  next_epoch(state);
  tick();
  EXPECT_EQ(installed_, Epoch{2});
  EXPECT_EQ(contents_of(*node(0).store), state);
  tick();
  EXPECT_FALSE(node(0).sync.status());
}

TEST_F(Transfer, AStreamMayEndWithItsChunk) {
  const Contents state{{"k", Bytes(kChunkBytes - 3, 'v')}};
  next_epoch(state);
  tick();
  EXPECT_EQ(contents_of(*node(0).store), state);
}

TEST_F(Transfer, OneOfferIsNotEnough) {
  next_epoch(many(10));
  meddle_ = [](ReplicaId from, StateMessage& /*message*/) { return raw(from) <= 1; };
  tick(100);
  EXPECT_EQ(noted(EventKind::transfer_begun), 0);
  EXPECT_EQ(node(0).sync.status().value_or(TransferStatus{0, 0, 1}).total_bytes, 0U);
}

TEST_F(Transfer, ASourceWithAnotherStateIsLeftOut) {
  put_all(*node(1).store, {{"forged", "1000000"}});
  next_epoch(many(100));
  tick();
  EXPECT_EQ(contents_of(*node(0).store), many(100));
}

TEST_F(Transfer, ASourceThatSendsAFalseChunkIsAskedNoMore) {
  next_epoch(many(200));
  int lies = 0;
  meddle_ = [&](ReplicaId from, StateMessage& message) {
    auto* chunk = std::get_if<Chunk>(&message.body);
    if (chunk != nullptr && from == ReplicaId{1}) {
      chunk->bytes = SharedBytes(Bytes(kChunkBytes, '\0'));
      ++lies;
    }
    return true;
  };
  tick(10);
  EXPECT_EQ(contents_of(*node(0).store), many(200));
  EXPECT_EQ(noted(EventKind::donor_lied), 1);
  EXPECT_LE(lies, 3);
}

TEST_F(Transfer, SourcesThatStallCostNoTimeout) {
  next_epoch(many(500));
  meddle_ = [](ReplicaId from, StateMessage& message) {
    return from == ReplicaId{3} || !std::holds_alternative<Chunk>(message.body);
  };
  tick();
  EXPECT_EQ(contents_of(*node(0).store), many(500));
}

TEST_F(Transfer, FinishesThroughEpochChangesAndLostChunks) {
  next_epoch(many(200));
  int chunks = 0;
  meddle_ = [&](ReplicaId /*from*/, StateMessage& message) {
    return !std::holds_alternative<Chunk>(message.body) || ++chunks % 16 < 4;
  };
  for (int epoch = 0; epoch < 100 && installed_ == kFirstEpoch; ++epoch) {
    tick(kTicksPerTimeout);
    next_epoch(many(200, "later"));
  }
  EXPECT_GT(epoch_, Epoch{12}) << "it must outlast a lease that is not renewed";
  EXPECT_EQ(installed_, Epoch{2});
  EXPECT_EQ(contents_of(*node(0).store), many(200));
  EXPECT_GT(noted(EventKind::transfer_advanced), 0);
}

TEST_F(Transfer, StartsAgainWhenAllSourcesFallSilentAndKeepsTheOldStateMeanwhile) {
  put_all(*node(0).store, {{"old", "kept"}});
  next_epoch(many(200));
  int chunks = 0;
  meddle_ = [&](ReplicaId /*from*/, StateMessage& message) {
    return !std::holds_alternative<Chunk>(message.body) || ++chunks < 10;
  };
  tick(11 * kTicksPerTimeout);
  EXPECT_EQ(noted(EventKind::transfer_abandoned), 1);
  EXPECT_EQ(contents_of(*node(0).store), (Contents{{"old", "kept"}}));

  meddle_ = nullptr;
  next_epoch(many(200, "later"));
  tick(kTicksPerTimeout);
  EXPECT_EQ(contents_of(*node(0).store), many(200, "later"));
}

TEST_F(Transfer, AsksForTheNextSnapshotIfPeersHoldNone) {
  epoch_ = Epoch{5};
  restart_all();
  tick(kTicksPerTimeout);
  EXPECT_EQ(node(0).sync.status().value_or(TransferStatus{}).epoch, 6U);
  next_epoch(many(10));
  EXPECT_EQ(contents_of(*node(0).store), many(10));
}

TEST_F(Transfer, ALiarThatPreparesForEverIsOutwaited) {
  next_epoch(many(10));
  // Replica 2 vouches, replica 3 has missed this snapshot, and replica 1 only ever promises.
  meddle_ = [](ReplicaId from, StateMessage& message) {
    auto* offer = std::get_if<Offer>(&message.body);
    if (offer != nullptr && from == ReplicaId{1}) *offer = {Offer::Kind::preparing};
    if (offer != nullptr && from == ReplicaId{3} && message.epoch == Epoch{2}) *offer = {};
    return true;
  };
  tick(11 * kTicksPerTimeout);
  EXPECT_EQ(installed_, kFirstEpoch);
  next_epoch({});
  EXPECT_EQ(installed_, Epoch{3});
}

using Serving = FourReplicas;

TEST_F(Serving, BoundsWhatOnePeerAsksFor) {
  next_epoch(many(10));
  needs_snapshot_ = false;
  StateSync& server = node(1).sync;
  server.on_message(kLaggard, {Epoch{2}, FetchChunk{0}});
  server.on_message(kLaggard, {Epoch{2}, FetchOffer{}});
  settle();
  for (int i = 0; i < 9; ++i) server.on_message(kLaggard, {Epoch{2}, FetchChunk{UINT64_MAX}});
  settle();
  std::vector expected{Reject::stale_epoch, Reject::over_limit};
  expected.resize(10, Reject::malformed);
  EXPECT_EQ(node(1).rejects, expected);
}

TEST_F(Serving, ServesPeersInTurnAndEachSixteenMebibytesInATick) {
  const std::unique_ptr<StateStore> store = make_memory_store();
  put_all(*store, {{"each chunk reads a quarter of the allowance", Bytes(4 * kMiB, 'v')}});
  Outbox outbox{members_, ReplicaId{0}, kMiB, {}};
  SnapshotServer server(outbox, kFirstEpoch);
  server.add(Epoch{2}, store->snapshot());
  const auto recipients = [&] {
    while (server.work()) continue;
    std::vector<std::uint32_t> ids;
    for (const Send& send : std::exchange(outbox.out.sends, {}))
      ids.push_back(raw(send.to.value_or(outbox.self)));
    return ids;
  };
  const std::array peers{ReplicaId{1}, ReplicaId{2}};
  for (const ReplicaId peer : peers) server.on_fetch(peer, Epoch{2}, FetchOffer{});
  recipients();
  for (const ReplicaId peer : peers) {
    for (int i = 0; i < 6; ++i) server.on_fetch(peer, Epoch{2}, FetchChunk{0});
  }
  const std::vector<std::uint32_t> first_tick = recipients();
  EXPECT_EQ(first_tick.size(), 2 * 4U);
  EXPECT_EQ(std::ranges::adjacent_find(first_tick), first_tick.end());
  server.on_tick(Epoch{2});
  EXPECT_EQ(recipients().size(), 2 * 2U);
}

TEST_F(Serving, RestsBetweenSnapshotsForOnePeerButNotForAnother) {
  needs_snapshot_ = false;
  std::vector<Epoch> ready;
  meddle_ = [&](ReplicaId /*from*/, StateMessage& message) {
    const auto* offer = std::get_if<Offer>(&message.body);
    if (offer != nullptr && offer->kind == Offer::Kind::ready) ready.push_back(message.epoch);
    return true;
  };
  for (int i = 0; i < 3; ++i) {
    next_epoch({{"a value that each chunk has to read again", Bytes(60'000, 'v')}});
    node(1).sync.on_message(kLaggard, {epoch_, FetchOffer{}});
    tick();
  }
  EXPECT_EQ(ready, std::vector{Epoch{2}});
  node(1).sync.on_message(ReplicaId{2}, {epoch_, FetchOffer{}});
  settle();
  EXPECT_EQ(ready.back(), Epoch{4});
}

TEST_F(Serving, LetsGoOfASnapshotThatIsNoLongerAskedFor) {
  needs_snapshot_ = false;
  const std::shared_ptr<const StateSnapshot> snapshot = node(1).store->snapshot();
  node(1).sync.on_boundary({++epoch_, snapshot, std::vector<Digest>(members_.buckets())});
  node(1).sync.on_message(kLaggard, {epoch_, FetchOffer{}});
  next_epoch({});
  tick(10 * kTicksPerTimeout);
  EXPECT_EQ(snapshot.use_count(), 2);
  tick();
  EXPECT_EQ(snapshot.use_count(), 1);
}

}  // namespace
}  // namespace fnf
