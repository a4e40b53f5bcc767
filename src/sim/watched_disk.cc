#include "sim/watched_disk.h"

#include "storage/journal_format.h"

namespace fnf::sim {

class WatchedDisk::WatchedFile final : public File {
 public:
  WatchedFile(const WatchedDisk& disk, std::unique_ptr<File> file)
      : disk_(disk), file_(std::move(file)) {}

  void write(std::uint64_t offset, std::span<const ByteView> parts) override {
    file_->write(offset, parts);
    Bytes& written = unsynced_.emplace_back();
    for (const ByteView part : parts) written += part;
  }

  void sync() override {
    file_->sync();
    for (const Bytes& written : std::exchange(unsynced_, {})) report_records(written);
  }

  void reserve(std::uint64_t size) override { file_->reserve(size); }
  void write_zeros(std::uint64_t offset, std::uint64_t size) override {
    file_->write_zeros(offset, size);
  }
  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const override {
    return file_->read(offset, size);
  }

 private:
  void report_records(ByteView written) const {
    while (const std::optional<Record> record = decode_record(written, disk_.salt_)) {
      if (record->id != kSealId) disk_.on_durable_(record->payload);
      written.remove_prefix(kRecordHeaderBytes + record->payload.size());
    }
  }

  const WatchedDisk& disk_;
  std::unique_ptr<File> file_;
  std::vector<Bytes> unsynced_;
};

std::unique_ptr<File> WatchedDisk::create(const std::string& name) {
  return std::make_unique<WatchedFile>(*this, disk_.create(name));
}

std::unique_ptr<File> WatchedDisk::open(const std::string& name) {
  return std::make_unique<WatchedFile>(*this, disk_.open(name));
}

}  // namespace fnf::sim
