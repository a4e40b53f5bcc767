#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <system_error>

#include "base/invariant.h"
#include "fnf/error.h"
#include "storage/disk.h"

namespace fnf {
namespace {

// Holds a full batch with the records around it, so that most groups take one system call.
constexpr std::size_t kTransferBytesMax = 2 * kMiB;

[[noreturn]] void fail(std::string_view action, const std::filesystem::path& path, int cause) {
  const std::string message = "cannot " + std::string(action) + " " + path.string() + ": " +
                              std::generic_category().message(cause);
  if (action == "read" && cause == EIO) throw Unreadable(message);
  throw Error(message);
}

class Descriptor {
 public:
  Descriptor(std::filesystem::path path, int flags)
      : path_(std::move(path)), number_(::open(path_.c_str(), flags | O_CLOEXEC, 0600)) {
    if (number_ < 0) fail((flags & O_CREAT) != 0 ? "create" : "open", path_, errno);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { ::close(number_); }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int number() const { return number_; }

 private:
  std::filesystem::path path_;
  int number_;
};

// Direct I/O needs memory that starts on a block. Pages that are never touched cost nothing.
using BlockBuffer = std::unique_ptr<char, decltype([](char* memory) { std::free(memory); })>;

BlockBuffer allocate_blocks(std::size_t size) {
  BlockBuffer buffer(static_cast<char*>(std::aligned_alloc(kBlockBytes, size)));
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

// Bypasses the page cache where the file system allows it: a journal is seldom read, and caching it
// would cost more than the copy into an aligned buffer and evict the state store's pages.
class PosixFile final : public File {
 public:
  PosixFile(const std::filesystem::path& path, int flags) : file_(path, O_RDWR | flags) {
    ::fcntl(file_.number(), F_SETFL, O_DIRECT);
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
    const off_t length = ::lseek(file_.number(), 0, SEEK_END);
    if (length < 0) fail("measure", file_.path(), errno);
    const auto wanted = static_cast<off_t>(size);
    if (wanted <= length) return;
    int result = retry([&] { return ::fallocate(file_.number(), 0, length, wanted - length); });
    if (result != 0 && errno == EOPNOTSUPP) result = ::ftruncate(file_.number(), wanted);
    if (result != 0) fail("reserve space for", file_.path(), errno);
  }

  void sync() override {
    if (::fdatasync(file_.number()) != 0) fail("sync", file_.path(), errno);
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
        return ::pread(file_.number(), buffer.get(), wanted, static_cast<off_t>(offset));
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
    // Some file systems accept the flag and then refuse our alignment.
    if (result < 0 && errno == EINVAL && ::fcntl(file_.number(), F_SETFL, 0) == 0) {
      result = retry(call);
    }
    if (result < 0) fail(action, file_.path(), errno);
    return static_cast<std::size_t>(result);
  }

  char* write_buffer() {
    if (!write_buffer_) write_buffer_ = allocate_blocks(kTransferBytesMax);
    return write_buffer_.get();
  }

  void write_buffered(std::uint64_t offset, std::size_t size) {
    FNF_INVARIANT(offset % kBlockBytes == 0 && size % kBlockBytes == 0);
    for (std::size_t done = 0; done < size;) {
      done += transfer("write", [&] {
        return ::pwrite(file_.number(), write_buffer_.get() + done, size - done,
                        static_cast<off_t>(offset + done));
      });
    }
  }

  Descriptor file_;
  BlockBuffer write_buffer_;
};

class PosixDisk final : public Disk {
 public:
  // Locking the folder itself leaves no lock file, so a refused folder stays untouched.
  explicit PosixDisk(const std::filesystem::path& folder)
      : folder_(folder, O_RDONLY | O_DIRECTORY) {
    if (::flock(folder_.number(), LOCK_EX | LOCK_NB) == 0) return;
    if (errno == EWOULDBLOCK) throw Error(folder.string() + " is in use by another replica");
    fail("lock", folder, errno);
  }

  [[nodiscard]] std::string path() const override { return folder_.path().string(); }

  [[nodiscard]] std::vector<std::string> list() const override try {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(folder_.path())) {
      if (!entry.is_directory()) names.push_back(entry.path().filename().string());
    }
    std::sort(names.begin(), names.end());
    return names;
  } catch (const std::filesystem::filesystem_error& error) {
    fail("list", folder_.path(), error.code().value());
  }

  [[nodiscard]] std::unique_ptr<File> create(const std::string& name) override {
    return std::make_unique<PosixFile>(folder_.path() / name, O_CREAT | O_EXCL);
  }

  [[nodiscard]] std::unique_ptr<File> open(const std::string& name) override {
    return std::make_unique<PosixFile>(folder_.path() / name, 0);
  }

  void remove(const std::string& name) override {
    const std::filesystem::path file = folder_.path() / name;
    if (::unlink(file.c_str()) != 0) fail("remove", file, errno);
  }

  void rename(const std::string& from, const std::string& to) override {
    if (::renameat(folder_.number(), from.c_str(), folder_.number(), to.c_str()) != 0) {
      fail("rename", folder_.path() / from, errno);
    }
  }

  void sync() override {
    if (::fsync(folder_.number()) != 0) fail("sync", folder_.path(), errno);
  }

 private:
  Descriptor folder_;
};

}  // namespace

std::unique_ptr<Disk> open_disk(const std::filesystem::path& folder) {
  return std::make_unique<PosixDisk>(folder);
}

}  // namespace fnf
