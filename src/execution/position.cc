#include "execution/position.h"

#include <algorithm>
#include <numeric>

#include "base/codec.h"
#include "base/invariant.h"
#include "execution/key_space.h"
#include "fnf/error.h"

namespace fnf {
namespace {

// Format 2 adds the protocol and application versions. At protocol level 1 the state stays in
// format 1, so that release 1 can still open it.
constexpr std::uint32_t kStateVersion = 2;

Bytes position_key() { return {static_cast<char>(key_space::kPosition)}; }

Bytes digest_key(std::uint32_t bucket) {
  Bytes key;
  ByteWriter(key).u8(key_space::kDigests).u32(bucket);
  return key;
}

// Checks the format and the cluster identity that begin a stored position, and returns the format.
std::uint32_t check_label(ByteReader& position, const Membership& members,
                          const std::string& store) {
  const std::uint32_t version = position.u32();
  if (version > kStateVersion) {
    throw Error(store + " has format " + std::to_string(version) + ", newer than the format " +
                std::to_string(kStateVersion) + " that this program reads");
  }
  if (position.array<Digest>() != members.identity)
    throw Error(store + " belongs to another cluster");
  return version;
}

}  // namespace

void check_state_folder(const std::filesystem::path& folder, const Membership& members) {
  const std::optional<Bytes> stored = peek_rocks_store(folder, position_key());
  if (!stored) return;
  ByteReader position(*stored);
  check_label(position, members, folder.string());
}

Position::Position(const Membership& members, StateStore& store)
    : members_(members),
      store_(store),
      stored_{.lanes = std::vector<LanePosition>(members.size()),
              .versions = members.first_versions},
      lanes_(members.size()),
      unstored_(members.size()),
      digests_(members.buckets()) {
  load();
}

void Position::load() {
  const std::optional<Bytes> value = store_.get(position_key());
  if (!value) return;
  ByteReader reader(*value);
  const std::uint32_t format = check_label(reader, members_, "the state store");
  stored_.epoch = Epoch{reader.u64()};
  stored_.requests = reader.u64();
  for (LanePosition& lane : stored_.lanes) lane = {SlotIndex{reader.u64()}, reader.u64()};
  stored_.versions = format == 1 ? Versions{} : Versions{reader.u32(), reader.u32()};
  if (!reader.finished()) throw Error("the state store is damaged: its position is malformed");
  lanes_ = stored_.lanes;
  for (std::uint32_t bucket = 0; bucket < digests_.size(); ++bucket) {
    digests_[bucket] = ByteReader(store_.get(digest_key(bucket)).value_or(Bytes())).array<Digest>();
  }
}

void Position::commit(Transaction& writes, std::span<const ReplicaId> lanes) {
  const std::lock_guard lock(commit_mutex_);
  const auto moved = [&](ReplicaId leader) {
    return lanes_[raw(leader)] != stored_.lanes[raw(leader)];
  };
  // Only bundles write, so there is nothing to commit unless a lane has advanced.
  if (std::ranges::none_of(lanes, moved)) return;
  Stored next = stored_;
  for (const ReplicaId leader : lanes) {
    next.lanes[raw(leader)] = lanes_[raw(leader)];
    next.requests += unstored_[raw(leader)];
  }
  write(writes, next);
  // `stored_` changes only after the write has succeeded. Otherwise another lane's commit could
  // store a position whose writes had failed.
  stored_.lanes = std::move(next.lanes);
  stored_.requests = next.requests;
  for (const ReplicaId leader : lanes) unstored_[raw(leader)] = 0;
}

void Position::write(Transaction& writes, const Stored& next) const {
  Bytes value;
  ByteWriter out(value);
  out.u32(next.versions.are_recorded() ? kStateVersion : 1);
  out.bytes(view(members_.identity)).u64(raw(next.epoch)).u64(next.requests);
  for (const LanePosition& lane : next.lanes) out.u64(raw(lane.slots)).u64(lane.bundles);
  if (next.versions.are_recorded()) out.u32(next.versions.level).u32(next.versions.app);
  writes.put(position_key(), value);
  writes.commit();
}

void Position::begin_epoch(Epoch epoch, const Versions& versions) {
  FNF_INVARIANT(lanes_ == stored_.lanes);
  Stored next{epoch, stored_.requests, std::vector<LanePosition>(members_.size()), versions};
  Transaction writes(store_);
  write(writes, next);
  stored_ = std::move(next);
  lanes_ = stored_.lanes;
}

bool Position::has_executed(const Slot& slot) const {
  return slot.epoch < epoch() ||
         (slot.epoch == epoch() && slot.index <= lanes_[raw(slot.leader)].slots);
}

std::uint64_t Position::requests() const {
  return std::accumulate(unstored_.begin(), unstored_.end(), stored_.requests);
}

void Position::extend_digest(Transaction& writes, BucketId bucket, ByteView requests,
                             ByteView results) {
  Digest& digest = digests_[raw(bucket)];
  digest = sha256({view(digest), requests, results});
  writes.put(digest_key(raw(bucket)), view(digest));
}

}  // namespace fnf
