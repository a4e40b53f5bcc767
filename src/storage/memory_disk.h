#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "storage/disk.h"

namespace fnf {

class MemoryFile;

// A simulated disk for the simulator and for tests, which can inject I/O errors and power cuts.
// Reserved space and padding take no memory.
class MemoryDisk final : public Disk {
 public:
  struct Faults {
    bool writes = false;  // Writing, reserving and creating throw, as on a full disk.
    // Syncs throw. The data that a failed sync did not write stays readable until a crash or
    // File::drop_cache().
    bool syncs = false;
    bool reads = false;  // Reads throw Unreadable.
  };

  [[nodiscard]] std::string path() const override { return "memory"; }
  [[nodiscard]] std::vector<std::string> list() const override;
  [[nodiscard]] std::unique_ptr<File> create(const std::string& name) override;
  [[nodiscard]] std::unique_ptr<File> open(const std::string& name) override;
  void remove(const std::string& name) override;
  void rename(const std::string& from, const std::string& to) override;
  void sync() override;

  // The faults stay in force until the next call.
  void set_faults(Faults faults);

  // Simulates a power cut. `seed` decides whether each unsynced write, creation, removal and
  // renaming is kept or lost, and which sectors of a torn write survive. Files that were opened
  // before the crash must not be used again.
  void crash(std::uint64_t seed);

  // Bytes written to files and not yet synced, without padding.
  [[nodiscard]] std::uint64_t unsynced_bytes() const;

 private:
  class Handle;
  using Folder = std::map<std::string, std::shared_ptr<MemoryFile>>;

  mutable std::mutex mutex_;
  Folder files_;
  Folder durable_files_;
  Faults faults_;
};

}  // namespace fnf
