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

// Every write covers whole blocks, so a write that a crash tears cannot damage earlier data.
constexpr std::uint64_t kBlockBytes = 4 * kKiB;

constexpr std::uint64_t round_up_to_block(std::uint64_t bytes) {
  return (bytes + kBlockBytes - 1) / kBlockBytes * kBlockBytes;
}

// Thrown when the device cannot read stored data (EIO).
class Unreadable : public Error {
 public:
  using Error::Error;
};

// An open file on a Disk. One thread at a time may write, reserve and sync, while any number of
// threads read.
class File {
 public:
  virtual ~File() = default;

  // Writes `parts` back to back at `offset`, which must be the start of a block, and pads the last
  // block with zeros.
  virtual void write(std::uint64_t offset, std::span<const ByteView> parts) = 0;
  // Extends the file to `size` with zeros, and allocates the space on the disk.
  virtual void reserve(std::uint64_t size) = 0;
  // Writes zeros over whole blocks. Unlike blocks that are only reserved, these can later be
  // overwritten and synced without a change to the file system's metadata, which is faster.
  virtual void write_zeros(std::uint64_t offset, std::uint64_t size) = 0;
  // Makes the contents durable. A new file also needs Disk::sync().
  virtual void sync() = 0;
  // Syncs, and then drops the file from the page cache, so that reads show what the device holds.
  // Syncing is not enough: after a failed sync, Linux keeps the pages that it could not write and
  // marks them clean, so later reads return them and later syncs skip them.
  virtual void drop_cache() {}

  // Returns fewer than `size` bytes only at the end of the file. May throw Unreadable.
  [[nodiscard]] virtual Bytes read(std::uint64_t offset, std::size_t size) const = 0;
};

// One folder of files, on a real or a simulated disk. Thread-safe. It must outlive the Files that
// it opens.
class Disk {
 public:
  virtual ~Disk() = default;

  // The folder's path, for use in messages.
  [[nodiscard]] virtual std::string path() const = 0;

  // The names of its files, sorted.
  [[nodiscard]] virtual std::vector<std::string> list() const = 0;
  // Throws if a file of that name exists.
  [[nodiscard]] virtual std::unique_ptr<File> create(const std::string& name) = 0;
  [[nodiscard]] virtual std::unique_ptr<File> open(const std::string& name) = 0;
  virtual void remove(const std::string& name) = 0;
  // Renames a file atomically, replacing any file named `to`.
  virtual void rename(const std::string& from, const std::string& to) = 0;
  // Makes creations, removals and renamings durable. Until then, a crash may keep or lose each one.
  virtual void sync() = 0;

  // Throws if the folder, or an open file that has been written or synced, has been deleted, moved
  // away, replaced or truncated. The check is needed because writes and syncs still succeed then.
  //
  // Returns a number that changes when the folder gains or loses a file. Two changes within a few
  // milliseconds may look like one.
  virtual std::uint64_t check_in_place() { return 0; }
};

inline bool holds_file(const Disk& disk, const std::string& name) {
  const std::vector<std::string> names = disk.list();
  return std::binary_search(names.begin(), names.end(), name);
}

// Opens a real folder, and locks it for as long as the Disk lives, also against other hosts that
// share it over NFS. Throws if the folder is missing or in use.
std::unique_ptr<Disk> open_disk(const std::filesystem::path& folder);

}  // namespace fnf
