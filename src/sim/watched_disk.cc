#include "sim/watched_disk.h"

#include "storage/journal_folder.h"
#include "storage/journal_format.h"

namespace fnf::sim {

class WatchedDisk::WatchedFile final : public File {
 public:
  WatchedFile(WatchedDisk& disk, std::unique_ptr<File> file)
      : disk_(disk), file_(std::move(file)) {}

  void write(std::uint64_t offset, std::span<const ByteView> parts) override {
    disk_.fuse_.pass(Write::write);
    file_->write(offset, parts);
    Bytes& written = unsynced_.emplace_back();
    for (const ByteView part : parts) written += part;
  }

  void sync() override {
    disk_.fuse_.pass(Write::sync);
    if (disk_.lying_) return;
    file_->sync();
    for (const Bytes& written : std::exchange(unsynced_, {})) report_records(written);
  }

  void drop_cache() override {
    disk_.fuse_.pass(Write::sync);
    if (!disk_.lying_) file_->drop_cache();
  }

  void reserve(std::uint64_t size) override {
    disk_.fuse_.pass(Write::write);
    file_->reserve(size);
  }
  void write_zeros(std::uint64_t offset, std::uint64_t size) override {
    disk_.fuse_.pass(Write::write);
    file_->write_zeros(offset, size);
  }
  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const override {
    return file_->read(offset, size);
  }

 private:
  void report_records(ByteView written) {
    std::uint64_t bytes = 0;
    while (const std::optional<Record> record = decode_record(written.substr(bytes), disk_.salt_)) {
      if (record->id == kSealId) return;
      disk_.on_durable_(record->payload);
      bytes += kRecordHeaderBytes + record->payload.size();
    }
    disk_.synced_bytes_ += round_up_to_block(bytes);
  }

  WatchedDisk& disk_;
  std::unique_ptr<File> file_;
  std::vector<Bytes> unsynced_;
};

std::unique_ptr<File> WatchedDisk::create(const std::string& name) {
  fuse_.pass(Write::create);
  starts_[name] = synced_bytes_;
  return std::make_unique<WatchedFile>(*this, disk_.create(name));
}

std::unique_ptr<File> WatchedDisk::open(const std::string& name) {
  return std::make_unique<WatchedFile>(*this, disk_.open(name));
}

void WatchedDisk::remove(const std::string& name) {
  fuse_.pass(Write::remove);
  disk_.remove(name);
}

void WatchedDisk::rename(const std::string& from, const std::string& to) {
  fuse_.pass(Write::rename);
  disk_.rename(from, to);
}

void WatchedDisk::sync() {
  fuse_.pass(Write::sync);
  disk_.sync();
}

JournalExtent WatchedDisk::extent() const {
  const std::vector<std::string> names = list_segments(disk_);
  return {names.size() > 1 ? starts_.at(names[1]) : synced_bytes_, starts_.at(names.back()),
          synced_bytes_};
}

}  // namespace fnf::sim
