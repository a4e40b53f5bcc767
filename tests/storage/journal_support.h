#pragma once

#include <array>
#include <map>
#include <vector>

#include "storage/journal_format.h"
#include "storage/memory_disk.h"
#include "storage/support.h"

namespace fnf {

constexpr JournalOwner kOwner{{1, 2, 3}, ReplicaId{2}};
// Holds two groups of one block each.
constexpr JournalOptions kTwoGroupSegments{.segment_bytes = 3 * kBlockBytes, .salt = 7};

inline std::string segment(std::uint64_t first) { return segment_name(RecordId{first}); }

inline std::map<std::string, Bytes> contents(Disk& disk) {
  std::map<std::string, Bytes> files;
  for (const std::string& name : disk.list()) files[name] = disk.open(name)->read(0, 2 * kMiB);
  return files;
}

inline void put_file(Disk& disk, const std::string& name, ByteView bytes) {
  const auto file = holds_file(disk, name) ? disk.open(name) : disk.create(name);
  file->write(0, std::array{bytes});
  file->sync();
  disk.sync();
}

inline void flip_bits(Disk& disk, const std::string& name, std::uint64_t offset, char bits = 1) {
  Bytes bytes = disk.open(name)->read(0, round_up_to_block(offset + 1));
  bytes.at(offset) = static_cast<char>(bytes.at(offset) ^ bits);
  put_file(disk, name, bytes);
}

inline Bytes payload_of(std::uint64_t id) { return pattern(10, id); }

// Syncs each record on its own.
inline void write_up_to(Journal& journal, std::uint64_t last) {
  for (std::uint64_t id = raw(journal.sync()) + 1; id <= last; ++id) {
    journal.append(SharedBytes(payload_of(id)));
    journal.sync();
  }
}

inline std::vector<std::uint64_t> replayed(const Journal& journal) {
  std::vector<std::uint64_t> ids;
  journal.replay([&](RecordId id, ByteView bytes) {
    EXPECT_EQ(bytes, payload_of(raw(id)));
    ids.push_back(raw(id));
  });
  return ids;
}

inline auto is_lost_with(const std::string& text) {
  return testing::ThrowsMessage<JournalLost>(testing::HasSubstr(text));
}

inline auto is_refused_with(const std::string& text) {
  return testing::AllOf(fails_with(text), testing::Not(testing::Throws<JournalLost>()));
}

}  // namespace fnf
