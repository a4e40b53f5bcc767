#pragma once

#include <functional>
#include <map>

#include "sim/fuse.h"
#include "sim/observer.h"
#include "storage/memory_disk.h"

namespace fnf::sim {

// A MemoryDisk that decodes the journal's writes, and reports each record once a sync has covered
// it. The checkers thus learn what is durable without trusting the journal's code.
class WatchedDisk final : public Disk {
 public:
  using Listener = std::function<void(ByteView record)>;

  // `salt` is the journal's.
  WatchedDisk(Fuse& fuse, std::uint64_t salt, Listener on_durable)
      : fuse_(fuse), salt_(salt), on_durable_(std::move(on_durable)) {}

  [[nodiscard]] std::string path() const override { return disk_.path(); }
  [[nodiscard]] std::vector<std::string> list() const override { return disk_.list(); }
  [[nodiscard]] std::unique_ptr<File> create(const std::string& name) override;
  [[nodiscard]] std::unique_ptr<File> open(const std::string& name) override;
  void remove(const std::string& name) override;
  void rename(const std::string& from, const std::string& to) override;
  void sync() override;

  // Plants a bug: from now on, syncing a file does nothing.
  void lie_about_syncs() { lying_ = true; }

  [[nodiscard]] JournalExtent extent() const;
  [[nodiscard]] std::uint64_t salt() const { return salt_; }
  [[nodiscard]] MemoryDisk& memory() { return disk_; }

 private:
  class WatchedFile;

  MemoryDisk disk_;
  Fuse& fuse_;
  std::uint64_t salt_;
  Listener on_durable_;
  bool lying_ = false;
  std::uint64_t synced_bytes_ = 0;
  std::map<std::string, std::uint64_t> starts_;  // By file: `synced_bytes_` at its creation.
};

}  // namespace fnf::sim
