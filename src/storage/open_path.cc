#include "storage/open_path.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "fnf/error.h"
#include "storage/disk.h"

namespace fnf {

void fail_on_path(std::string_view action, const std::filesystem::path& path, int cause) {
  const std::string message = "cannot " + std::string(action) + " " + path.string() + ": " +
                              std::generic_category().message(cause);
  if (action == "read" && cause == EIO) throw Unreadable(message);
  throw Error(message);
}

void fail_as_missing(const std::filesystem::path& path) {
  throw Error(path.string() + " was deleted or moved away while it was in use");
}

struct OpenPath::Found {
  int error = 0;
  bool same = false;
  struct statx status {};
};

OpenPath::OpenPath(std::filesystem::path path, int flags) : path_(std::move(path)) {
  open(AT_FDCWD, path_.c_str(), flags);
}

OpenPath::OpenPath(const OpenPath& folder, const std::string& name, int flags)
    : path_(folder.path() / name) {
  open(folder.descriptor(), name.c_str(), flags);
}

OpenPath::~OpenPath() { ::close(descriptor_); }

void OpenPath::open(int folder, const char* name, int flags) {
  descriptor_ = ::openat(folder, name, flags | O_CLOEXEC, 0600);
  if (descriptor_ < 0) fail_on_path((flags & O_CREAT) != 0 ? "create" : "open", path_, errno);
  struct statx status {};
  if (::statx(descriptor_, "", AT_EMPTY_PATH, STATX_INO | STATX_SIZE, &status) != 0) {
    const int cause = errno;
    ::close(descriptor_);
    fail_on_path("examine", path_, cause);
  }
  device_ = makedev(status.stx_dev_major, status.stx_dev_minor);
  inode_ = status.stx_ino;
  size_ = status.stx_size;
}

// Asks statx only for the fields that the caller needs, because times are costly: once they have
// been read, recent kernels update them at the very next write, and NFS flushes the file to learn
// them.
OpenPath::Found OpenPath::look_up(unsigned fields) const {
  Found found;
  const struct statx& status = found.status;
  if (::statx(AT_FDCWD, path_.c_str(), 0, STATX_INO | fields, &found.status) != 0) {
    found.error = errno;
    return found;
  }
  found.same =
      status.stx_ino == inode_ && makedev(status.stx_dev_major, status.stx_dev_minor) == device_;
  return found;
}

OpenPath::Found OpenPath::require_in_place(unsigned fields) const {
  const Found found = look_up(fields);
  if (found.error == ENOENT || found.error == ENOTDIR) fail_as_missing(path_);
  if (found.error != 0) fail_on_path("examine", path_, found.error);
  if (!found.same) throw Error(path_.string() + " was replaced while it was in use");
  return found;
}

bool OpenPath::in_place() const { return look_up(0).same; }

std::uint64_t OpenPath::size_in_place() const {
  return require_in_place(STATX_SIZE).status.stx_size;
}

std::uint64_t OpenPath::modified_in_place() const {
  const statx_timestamp time = require_in_place(STATX_MTIME).status.stx_mtime;
  return static_cast<std::uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec;
}

}  // namespace fnf
