#include "fuzz/targets/targets.h"
#include "storage/journal.h"
#include "storage/memory_disk.h"
#include "support/requests.h"
#include "transfer/download.h"
#include "transfer/snapshot_image.h"

namespace fnf::fuzz {
namespace {

constexpr std::size_t kFileBytesMax = 64 * kKiB;

void damage(MemoryDisk& disk, ByteReader& input) {
  const std::vector<std::string> names = disk.list();
  if (names.empty()) return;
  const std::string& name = names[input.u8() % names.size()];
  Bytes bytes = disk.open(name)->read(0, kFileBytesMax);
  disk.remove(name);
  const std::size_t at = input.u8() % 8 * kBlockBytes;
  const std::uint8_t how = input.u8() % 5;
  if (how == 0) return;
  if (how == 1) bytes.resize(at);
  if (how == 2) patch(bytes, input);
  if (how >= 3) {
    const std::size_t offset = at + input.u8();
    const Bytes other =
        how == 3 ? Bytes(take_piece(input))
                 : bytes.substr(std::min(bytes.size(), input.u8() % 8 * kBlockBytes), kBlockBytes);
    bytes.resize(std::max(bytes.size(), offset + other.size()));
    bytes.replace(how == 3 ? offset : at, other.size(), other);
  }
  disk.create(name)->write(0, std::array{ByteView(bytes)});
}

std::vector<std::pair<Bytes, Bytes>> contents(const StateStore& store) {
  std::vector<std::pair<Bytes, Bytes>> all;
  store.scan({}, {}, [&](ByteView key, ByteView value) {
    all.emplace_back(key, value);
    return true;
  });
  return all;
}

}  // namespace

// A damaged journal is refused, or gives back only what was written, in order.
void journal(ByteView bytes) {
  ByteReader input(bytes);
  const JournalOptions options{.segment_bytes = 4 * kBlockBytes, .salt = 1};
  MemoryDisk disk;
  Journal::create(disk, {}, options);
  std::vector<Bytes> written;
  {
    Journal writer(disk, {}, options);
    for (int left = input.u8() % 16; left > 0; --left) {
      const std::uint8_t flags = input.u8();
      written.push_back(Bytes(take_piece(input)).append((flags & 4U) != 0 ? 5000 : 1, 'x'));
      writer.append(SharedBytes(written.back()));
      if ((flags & 1U) != 0) writer.sync();
      if ((flags & 3U) == 3) writer.seal();
    }
  }
  for (int left = 4; left > 0 && !input.rest().empty(); --left) damage(disk, input);
  try {
    std::size_t count = 0;
    Journal(disk, {}, options).replay([&](RecordId id, ByteView record) {
      FNF_INVARIANT(raw(id) == ++count && count <= written.size() && record == written[count - 1]);
    });
  } catch (const Error&) {
    return;
  }
}

// Any state arrives whole, whatever one donor sends.
void snapshots(ByteView bytes) {
  static const Membership members = test_members();
  constexpr ReplicaId kLiar{1};
  constexpr ReplicaId kHonest{2};
  ByteReader input(bytes);
  Outbox outbox{members, ReplicaId{0}, 1U + input.u8()};
  const std::unique_ptr<StateStore> source = make_memory_store();
  for (int left = input.u8() % 16; left > 0; --left)
    source->apply(std::array{StateChange{take_piece(input), take_piece(input)}});
  SnapshotImage image(source->snapshot(), outbox.chunk_bytes);
  std::size_t cost = 0;
  while (!image.ready()) image.prepare(cost);

  const std::unique_ptr<StateStore> target = make_memory_store();
  Download download(outbox, kFirstEpoch, image.offer(), target->begin_replacement());
  for (const ReplicaId donor : {kLiar, kHonest}) download.on_offer(donor, image.offer());
  for (std::uint64_t next = 0; !download.finished(); ++next) {
    if (!input.rest().empty()) {
      Chunk lie = image.chunk(next + input.u8() % 4, cost).value_or(Chunk{input.u64()});
      Bytes data(lie.bytes.view());
      patch(data.append(take_piece(input)), input);
      patch(lie.path, input);
      download.on_chunk(kLiar, {lie.index + input.u8() / 128, SharedBytes(data), lie.path});
    }
    download.on_chunk(kHonest, image.chunk(next, cost).value());
  }
  download.take_replacement()->install();
  FNF_INVARIANT(contents(*target) == contents(*source));
}

}  // namespace fnf::fuzz
