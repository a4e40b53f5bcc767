#pragma once

#include <functional>

#include "storage/memory_disk.h"
#include "storage/support.h"

namespace fnf {

// Passes on a given number of changes and syncs. The process is then taken to die.
class DyingDisk final : public Disk {
 public:
  struct Death {};

  DyingDisk(Disk& disk, int steps) : disk_(disk), steps_left_(steps) {}

  [[nodiscard]] std::string path() const override { return disk_.path(); }
  [[nodiscard]] std::vector<std::string> list() const override { return disk_.list(); }
  [[nodiscard]] std::unique_ptr<File> create(const std::string& name) override {
    return std::make_unique<DyingFile>(*this, step(disk_).create(name));
  }
  [[nodiscard]] std::unique_ptr<File> open(const std::string& name) override {
    return std::make_unique<DyingFile>(*this, disk_.open(name));
  }
  void remove(const std::string& name) override { step(disk_).remove(name); }
  void rename(const std::string& from, const std::string& to) override {
    step(disk_).rename(from, to);
  }
  void sync() override { step(disk_).sync(); }

 private:
  class DyingFile final : public File {
   public:
    DyingFile(DyingDisk& disk, std::unique_ptr<File> file) : disk_(disk), file_(std::move(file)) {}

    void write(std::uint64_t offset, std::span<const ByteView> parts) override {
      disk_.step(*file_).write(offset, parts);
    }
    void reserve(std::uint64_t size) override { disk_.step(*file_).reserve(size); }
    void write_zeros(std::uint64_t offset, std::uint64_t size) override {
      disk_.step(*file_).write_zeros(offset, size);
    }
    void sync() override { disk_.step(*file_).sync(); }
    void drop_cache() override { disk_.step(*file_).drop_cache(); }
    [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const override {
      return file_->read(offset, size);
    }

   private:
    DyingDisk& disk_;
    std::unique_ptr<File> file_;
  };

  template <class Target>
  Target& step(Target& target) {
    if (steps_left_-- <= 0) throw Death();
    return target;
  }

  Disk& disk_;
  int steps_left_;
};

// Whether `act` got to its end within `steps`.
inline bool survives(Disk& disk, int steps, const std::function<void(Disk&)>& act) try {
  DyingDisk dying(disk, steps);
  act(dying);
  return true;
} catch (const DyingDisk::Death&) {
  return false;
}

// Ends `act` at each of its steps, once by a kill and many times by a power cut, then calls
// `check`.
inline void crash_at_every_step(const std::function<void(MemoryDisk&)>& prepare,
                                const std::function<void(Disk&)>& act,
                                const std::function<void(MemoryDisk&)>& check) {
  bool finished = false;
  for (int steps = 0; !finished && !testing::Test::HasFailure(); ++steps) {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
      SCOPED_TRACE(testing::Message() << "after " << steps << " steps, seed " << seed);
      MemoryDisk disk;
      prepare(disk);
      finished = survives(disk, steps, act);
      if (seed > 0) disk.crash(100 * seed + steps);
      check(disk);
    }
  }
}

}  // namespace fnf
