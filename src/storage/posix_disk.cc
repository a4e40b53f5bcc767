#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "base/invariant.h"
#include "fnf/error.h"
#include "storage/disk.h"
#include "storage/folder_lock.h"
#include "storage/open_path.h"

namespace fnf {
namespace {

// The most that one system call reads or writes. It fits a full batch and the records around it, so
// most groups need only one call.
constexpr std::size_t kTransferBytesMax = 2 * kMiB;

// Tracks the open files that have been written and their known sizes, in order to detect that one
// has been removed or truncated. Thread-safe.
class WrittenFiles {
 public:
  explicit WrittenFiles(const OpenPath& folder) : folder_(folder) {}

  void note(const OpenPath& file, std::uint64_t size) {
    const std::lock_guard lock(mutex_);
    sizes_[&file] = size;
  }

  void forget(const OpenPath& file) {
    const std::lock_guard lock(mutex_);
    sizes_.erase(&file);
  }

  // Implements Disk::check_in_place. The folder is checked first, so that if the whole folder was
  // moved, the error names the folder.
  std::uint64_t check_in_place() {
    const std::uint64_t modified = folder_.modified_in_place();
    const std::lock_guard lock(mutex_);
    for (const auto& [file, size] : sizes_) {
      if (file->size_in_place() < size)
        throw Error(file->path().string() + " was truncated while it was in use");
    }
    return modified;
  }

 private:
  const OpenPath& folder_;
  std::mutex mutex_;
  std::map<const OpenPath*, std::uint64_t> sizes_;
};

// Direct I/O needs memory that is aligned to a block. Pages that are never touched cost nothing.
using BlockBuffer = std::unique_ptr<char, decltype([](char* memory) { std::free(memory); })>;

BlockBuffer allocate_blocks(std::size_t size) {
  BlockBuffer buffer(static_cast<char*>(std::aligned_alloc(kBlockBytes, size)));
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

// A real file, which bypasses the page cache where the file system allows it. A journal is seldom
// read, so caching it would cost more than the copy into an aligned buffer, and would evict the
// state store's pages.
class PosixFile final : public File {
 public:
  PosixFile(const OpenPath& folder, const std::string& name, int flags, WrittenFiles& written)
      : file_(folder, name, O_RDWR | flags), written_(written) {
    ::fcntl(file_.descriptor(), F_SETFL, O_DIRECT);
  }
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;
  ~PosixFile() override {
    if (size_) written_.forget(file_);
  }

  void write(std::uint64_t offset, std::span<const ByteView> parts) override {
    char* const buffer = write_buffer();
    std::size_t filled = 0;
    for (ByteView part : parts) {
      while (!part.empty()) {
        if (filled == kTransferBytesMax) {
          write_buffered(offset, filled);
          offset += std::exchange(filled, 0);
        }
        const std::size_t copied = part.copy(buffer + filled, kTransferBytesMax - filled);
        part.remove_prefix(copied);
        filled += copied;
      }
    }
    std::memset(buffer + filled, 0, round_up_to_block(filled) - filled);
    write_buffered(offset, round_up_to_block(filled));
  }

  void write_zeros(std::uint64_t offset, std::uint64_t size) override {
    std::memset(write_buffer(), 0, std::min<std::uint64_t>(size, kTransferBytesMax));
    for (std::uint64_t done = 0; done < size; done += kTransferBytesMax) {
      write_buffered(offset + done, std::min<std::uint64_t>(size - done, kTransferBytesMax));
    }
  }

  void reserve(std::uint64_t size) override {
    const off_t length = ::lseek(file_.descriptor(), 0, SEEK_END);
    if (length < 0) fail_on_path("measure", file_.path(), errno);
    check_before_reaching(size);
    const auto wanted = static_cast<off_t>(size);
    if (wanted <= length) return;
    int result = retry([&] { return ::fallocate(file_.descriptor(), 0, length, wanted - length); });
    if (result != 0 && errno == EOPNOTSUPP) result = ::ftruncate(file_.descriptor(), wanted);
    if (result != 0) fail_on_path("reserve space for", file_.path(), errno);
    note_written(size);
  }

  void sync() override {
    sync_data();
    note_written(0);
  }

  // This drops the cache even under O_DIRECT, because some file systems accept that flag and use
  // the cache anyway.
  void drop_cache() override {
    sync_data();
    const int cause = ::posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
    if (cause != 0) fail_on_path("drop the cached pages of", file_.path(), cause);
  }

  [[nodiscard]] Bytes read(std::uint64_t offset, std::size_t size) const override {
    std::size_t skip = offset % kBlockBytes;
    const BlockBuffer buffer = allocate_blocks(transfer_size(skip + size));
    Bytes bytes;
    bytes.reserve(size);
    for (offset -= skip; bytes.size() < size; skip = 0) {
      const std::size_t missing = size - bytes.size();
      const std::size_t wanted = transfer_size(skip + missing);
      const std::size_t got = transfer("read", [&] {
        return ::pread(file_.descriptor(), buffer.get(), wanted, static_cast<off_t>(offset));
      });
      if (got > skip) bytes.append(buffer.get() + skip, std::min(got - skip, missing));
      if (got < wanted) break;
      offset += got;
    }
    return bytes;
  }

 private:
  static std::size_t transfer_size(std::size_t bytes) {
    return std::clamp<std::uint64_t>(round_up_to_block(bytes), kBlockBytes, kTransferBytesMax);
  }

  template <class Call>
  static std::invoke_result_t<Call> retry(const Call& call) {
    auto result = call();
    while (result < 0 && errno == EINTR) result = call();
    return result;
  }

  template <class Call>
  std::size_t transfer(const char* action, const Call& call) const {
    ssize_t result = retry(call);
    // Some file systems accept O_DIRECT and then refuse our alignment, so we retry without the
    // flag.
    if (result < 0 && errno == EINVAL && ::fcntl(file_.descriptor(), F_SETFL, 0) == 0) {
      result = retry(call);
    }
    if (result < 0) fail_on_path(action, file_.path(), errno);
    return static_cast<std::size_t>(result);
  }

  void sync_data() {
    if (::fdatasync(file_.descriptor()) != 0) fail_on_path("sync", file_.path(), errno);
  }

  // A write that reaches the end of the file would hide an earlier truncation by someone else, so
  // the files are checked first. Such writes are rare, because space is reserved ahead.
  void check_before_reaching(std::uint64_t end) {
    if (size_ && end >= *size_) written_.check_in_place();
  }

  // Records that the file is now at least `end` bytes long. The first call also locks the file.
  void note_written(std::uint64_t end) {
    if (size_ && end <= *size_) return;
    if (!size_) FolderLock::extend_to(file_);
    size_ = std::max(end, size_.value_or(file_.size_when_opened()));
    written_.note(file_, *size_);
  }

  char* write_buffer() {
    if (!write_buffer_) write_buffer_ = allocate_blocks(kTransferBytesMax);
    return write_buffer_.get();
  }

  void write_buffered(std::uint64_t offset, std::size_t size) {
    FNF_INVARIANT(offset % kBlockBytes == 0 && size % kBlockBytes == 0);
    check_before_reaching(offset + size);
    for (std::size_t done = 0; done < size;) {
      done += transfer("write", [&] {
        return ::pwrite(file_.descriptor(), write_buffer_.get() + done, size - done,
                        static_cast<off_t>(offset + done));
      });
    }
    if (size > 0) note_written(offset + size);
  }

  OpenPath file_;
  WrittenFiles& written_;
  std::optional<std::uint64_t> size_;  // The known size. It is set once the file is in `written_`.
  BlockBuffer write_buffer_;
};

class PosixDisk final : public Disk {
 public:
  explicit PosixDisk(const std::filesystem::path& folder)
      : folder_(folder, O_RDONLY | O_DIRECTORY), lock_(folder_, list()) {}

  [[nodiscard]] std::string path() const override { return folder_.path().string(); }

  [[nodiscard]] std::vector<std::string> list() const override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder_.path(), error), end; entry != end;
         entry.increment(error)) {
      std::error_code gone;
      std::string name = entry->path().filename().string();
      if (!entry->is_directory(gone) && name != FolderLock::kFileName)
        names.push_back(std::move(name));
    }
    // This throws if the folder has been replaced, in which case the names are another folder's.
    std::ignore = folder_.size_in_place();
    if (error) fail_on_path("list", folder_.path(), error.value());
    std::sort(names.begin(), names.end());
    return names;
  }

  [[nodiscard]] std::unique_ptr<File> create(const std::string& name) override {
    return std::make_unique<PosixFile>(folder_, name, O_CREAT | O_EXCL, written_);
  }

  [[nodiscard]] std::unique_ptr<File> open(const std::string& name) override {
    return std::make_unique<PosixFile>(folder_, name, 0, written_);
  }

  void remove(const std::string& name) override {
    if (::unlinkat(folder_.descriptor(), name.c_str(), 0) != 0)
      fail_on_path("remove", folder_.path() / name, errno);
  }

  void rename(const std::string& from, const std::string& to) override {
    if (::renameat(folder_.descriptor(), from.c_str(), folder_.descriptor(), to.c_str()) != 0) {
      fail_on_path("rename", folder_.path() / from, errno);
    }
  }

  void sync() override {
    if (::fsync(folder_.descriptor()) != 0) fail_on_path("sync", folder_.path(), errno);
  }

  std::uint64_t check_in_place() override { return written_.check_in_place(); }

 private:
  OpenPath folder_;
  FolderLock lock_;
  WrittenFiles written_{folder_};
};

}  // namespace

std::unique_ptr<Disk> open_disk(const std::filesystem::path& folder) {
  return std::make_unique<PosixDisk>(folder);
}

}  // namespace fnf
