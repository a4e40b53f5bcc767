#include "execution/position.h"

#include "base/codec.h"
#include "execution/key_space.h"
#include "fnf/error.h"

namespace fnf {
namespace {

constexpr std::uint32_t kStateVersion = 1;

Bytes position_key() { return {static_cast<char>(key_space::kPosition)}; }

Bytes digest_key(std::uint32_t bucket) {
  Bytes key;
  ByteWriter(key).u8(key_space::kDigests).u32(bucket);
  return key;
}

void check_label(ByteReader& position, const Membership& members, const std::string& store) {
  if (const std::uint32_t version = position.u32(); version > kStateVersion) {
    throw Error(store + " has format " + std::to_string(version) + ", newer than the format " +
                std::to_string(kStateVersion) + " that this program reads");
  }
  if (position.array<Digest>() != members.identity)
    throw Error(store + " belongs to another cluster");
}

}  // namespace

void check_state_folder(const std::filesystem::path& folder, const Membership& members) {
  const std::optional<Bytes> stored = peek_rocks_store(folder, position_key());
  if (!stored) return;
  ByteReader position(*stored);
  check_label(position, members, folder.string());
}

Position::Position(const Membership& members, Transaction& transaction)
    : members_(members),
      transaction_(transaction),
      lanes_(members.size()),
      digests_(members.buckets()) {
  load();
}

void Position::load() {
  const std::optional<Bytes> stored = transaction_.get(position_key());
  if (!stored) return;
  ByteReader reader(*stored);
  check_label(reader, members_, "the state store");
  epoch_ = Epoch{reader.u64()};
  requests_ = reader.u64();
  for (LanePosition& lane : lanes_) lane = {SlotIndex{reader.u64()}, reader.u64()};
  if (!reader.finished()) throw Error("the state store is damaged: its position is malformed");
  for (std::uint32_t bucket = 0; bucket < digests_.size(); ++bucket) {
    digests_[bucket] =
        ByteReader(transaction_.get(digest_key(bucket)).value_or(Bytes())).array<Digest>();
  }
}

void Position::save() {
  if (!std::exchange(changed_, false)) return;
  Bytes value;
  ByteWriter out(value);
  out.u32(kStateVersion).bytes(view(members_.identity)).u64(raw(epoch_)).u64(requests_);
  for (const LanePosition& lane : lanes_) out.u64(raw(lane.slots)).u64(lane.bundles);
  transaction_.put(position_key(), value);
}

void Position::begin_epoch(Epoch epoch) {
  epoch_ = epoch;
  lanes_.assign(lanes_.size(), {});
  changed_ = true;
}

bool Position::has_executed(const Slot& slot) const {
  return slot.epoch < epoch_ ||
         (slot.epoch == epoch_ && slot.index <= lanes_[raw(slot.leader)].slots);
}

void Position::finish_bundle(ReplicaId leader) {
  ++lanes_[raw(leader)].bundles;
  changed_ = true;
}

void Position::finish_slot(const Slot& slot) {
  lanes_[raw(slot.leader)] = {slot.index, 0};
  changed_ = true;
}

void Position::extend_digest(BucketId bucket, ByteView requests, ByteView results) {
  Digest& digest = digests_[raw(bucket)];
  digest = sha256({view(digest), requests, results});
  transaction_.put(digest_key(raw(bucket)), view(digest));
}

}  // namespace fnf
