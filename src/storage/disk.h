// The few file operations that the journal needs, so that it also runs on a simulated disk.
// Every failure throws an Error that names the path and the cause.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "fnf/error.h"

namespace fnf {

// Writes cover whole blocks, so a torn write damages nothing that was written before it.
constexpr std::uint64_t kBlockBytes = 4 * kKiB;

constexpr std::uint64_t round_up_to_block(std::uint64_t bytes) {
  return (bytes + kBlockBytes - 1) / kBlockBytes * kBlockBytes;
}

// The device could not give back what was stored (EIO).
class Unreadable : public Error {
 public:
  using Error::Error;
};

// One thread at a time may write, reserve and sync. Any threads may read meanwhile.
class File {
 public:
  virtual ~File() = default;

  // Writes `parts` back to back from `offset`, which starts a block, and zeros to the end of the
  // last block.
  virtual void write(std::uint64_t offset, std::span<const ByteView> parts) = 0;
  // Lengthens the file to `size` with zeros, and claims the space.
  virtual void reserve(std::uint64_t size) = 0;
  // Zeroes whole blocks by writing them. Unlike reserved blocks, they can then be overwritten and
  // synced without a change to the file system's own records.
  virtual void write_zeros(std::uint64_t offset, std::uint64_t size) = 0;
  // Makes the contents durable. A new file also needs Disk::sync().
  virtual void sync() = 0;
  // Syncs, and then drops the file from the page cache, so that reads show what the device holds.
  // Syncing is not enough: after a failed sync, Linux keeps the pages that it could not write and
  // marks them clean, so later reads return them and later syncs skip them.
  virtual void drop_cache() {}

  // Gives fewer bytes only at the end of the file. May throw Unreadable.
  [[nodiscard]] virtual Bytes read(std::uint64_t offset, std::size_t size) const = 0;
};

// One folder. Thread-safe. It outlives its files.
class Disk {
 public:
  virtual ~Disk() = default;

  // For messages.
  [[nodiscard]] virtual std::string path() const = 0;

  // The names of its files, sorted.
  [[nodiscard]] virtual std::vector<std::string> list() const = 0;
  // Refuses a name that exists.
  [[nodiscard]] virtual std::unique_ptr<File> create(const std::string& name) = 0;
  [[nodiscard]] virtual std::unique_ptr<File> open(const std::string& name) = 0;
  virtual void remove(const std::string& name) = 0;
  // Atomic. Replaces a file named `to`.
  virtual void rename(const std::string& from, const std::string& to) = 0;
  // Makes creations, removals and renamings durable. Until then a crash may keep any of them.
  virtual void sync() = 0;

  // Throws if the folder, or an open file that has been written or synced, has been deleted, moved
  // away, replaced or truncated. Writes and syncs themselves go on succeeding after any of those.
  // Returns a number that changes when the folder gains or loses a file, though two changes within
  // a few milliseconds may look like one.
  virtual std::uint64_t check_in_place() { return 0; }
};

inline bool holds_file(const Disk& disk, const std::string& name) {
  const std::vector<std::string> names = disk.list();
  return std::binary_search(names.begin(), names.end(), name);
}

// Locks the folder for as long as the Disk lives, also against other hosts that share it over NFS.
// Refuses one that is missing or in use.
std::unique_ptr<Disk> open_disk(const std::filesystem::path& folder);

}  // namespace fnf
