#include "storage/memory_disk.h"

#include <algorithm>
#include <random>

#include "fnf/error.h"
#include "storage/memory_file.h"

namespace fnf {
namespace {

void fail_if(bool failing, const char* action, const std::string& name, const char* cause) {
  if (failing) throw Error(std::string("cannot ") + action + " memory/" + name + ": " + cause);
}

constexpr const char* kNoSpace = "No space left on device";
constexpr const char* kDeviceError = "Input/output error";
constexpr const char* kNoFile = "No such file or directory";

}  // namespace

class MemoryDisk::Handle final : public File {
 public:
  Handle(MemoryDisk& disk, std::string name, std::shared_ptr<MemoryFile> file)
      : disk_(disk), name_(std::move(name)), file_(std::move(file)) {}

  void write(std::uint64_t offset, std::span<const ByteView> parts) override {
    Bytes bytes;
    for (const ByteView part : parts) bytes += part;
    const std::uint64_t size = round_up_to_block(bytes.size());
    write(offset, std::move(bytes), size);
  }

  void write_zeros(std::uint64_t offset, std::uint64_t size) override { write(offset, {}, size); }

  void reserve(std::uint64_t size) override {
    const std::lock_guard lock(disk_.mutex_);
    fail_if(disk_.faults_.writes, "reserve space for", name_, kNoSpace);
    file_->reserve(size);
  }

  void sync() override {
    const std::lock_guard lock(disk_.mutex_);
    if (disk_.faults_.syncs) file_->fail_sync();
    fail_if(disk_.faults_.syncs, "sync", name_, kDeviceError);
    file_->sync();
  }

  void drop_cache() override {
    sync();
    const std::lock_guard lock(disk_.mutex_);
    file_->drop_cache();
  }

  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const override {
    const std::lock_guard lock(disk_.mutex_);
    if (disk_.faults_.reads) throw Unreadable("cannot read memory/" + name_ + ": " + kDeviceError);
    return file_->read(offset, size);
  }

 private:
  void write(std::uint64_t offset, Bytes bytes, std::uint64_t size) {
    const std::lock_guard lock(disk_.mutex_);
    fail_if(disk_.faults_.writes, "write", name_, kNoSpace);
    file_->write(offset, std::move(bytes), size);
  }

  MemoryDisk& disk_;
  std::string name_;
  std::shared_ptr<MemoryFile> file_;
};

std::vector<std::string> MemoryDisk::list() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  names.reserve(files_.size());
  for (const auto& [name, file] : files_) names.push_back(name);
  return names;
}

std::unique_ptr<File> MemoryDisk::create(const std::string& name) {
  const std::lock_guard lock(mutex_);
  fail_if(files_.contains(name), "create", name, "File exists");
  fail_if(faults_.writes, "create", name, kNoSpace);
  return std::make_unique<Handle>(*this, name, files_[name] = std::make_shared<MemoryFile>());
}

std::unique_ptr<File> MemoryDisk::open(const std::string& name) {
  const std::lock_guard lock(mutex_);
  fail_if(!files_.contains(name), "open", name, kNoFile);
  return std::make_unique<Handle>(*this, name, files_[name]);
}

void MemoryDisk::remove(const std::string& name) {
  const std::lock_guard lock(mutex_);
  fail_if(files_.erase(name) == 0, "remove", name, kNoFile);
}

void MemoryDisk::rename(const std::string& from, const std::string& to) {
  const std::lock_guard lock(mutex_);
  const auto entry = files_.extract(from);
  fail_if(entry.empty(), "rename", from, kNoFile);
  files_[to] = entry.mapped();
}

void MemoryDisk::sync() {
  const std::lock_guard lock(mutex_);
  fail_if(faults_.syncs, "sync", "", kDeviceError);
  durable_files_ = files_;
}

void MemoryDisk::set_faults(Faults faults) {
  const std::lock_guard lock(mutex_);
  faults_ = faults;
}

void MemoryDisk::crash(std::uint64_t seed) {
  const std::lock_guard lock(mutex_);
  std::mt19937_64 random(seed);
  std::erase_if(durable_files_, [&](const auto& entry) {
    const auto same_file = [&](const auto& other) { return other.second == entry.second; };
    return !files_.contains(entry.first) && std::none_of(files_.begin(), files_.end(), same_file) &&
           random() % 2 == 0;
  });
  for (const auto& entry : files_) {
    if (random() % 2 != 0) continue;
    // A renamed file loses its old name as it gains the new one.
    std::erase_if(durable_files_, [&](const auto& old) { return old.second == entry.second; });
    durable_files_[entry.first] = entry.second;
  }
  files_ = durable_files_;
  for (const auto& [name, file] : files_) file->crash(random);
}

std::uint64_t MemoryDisk::unsynced_bytes() const {
  const std::lock_guard lock(mutex_);
  std::uint64_t total = 0;
  for (const auto& [name, file] : files_) total += file->unsynced_bytes();
  return total;
}

}  // namespace fnf
