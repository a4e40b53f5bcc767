#include "storage/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "fnf/error.h"

namespace fnf {
namespace {

[[noreturn]] void refuse_as_in_use(const OpenPath& folder) {
  throw Error(folder.path().string() + " is in use by another replica");
}

struct flock whole_file(short type) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  return range;
}

// Takes a lock that belongs to the open file (an OFD lock). A classic POSIX lock belongs to the
// process, so it would not keep two replicas in one process apart, and closing any descriptor of
// the file would release it.
bool try_record_lock(const OpenPath& file, short type) {
  struct flock range = whole_file(type);
  if (::fcntl(file.descriptor(), F_OFD_SETLK, &range) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) fail_on_path("lock", file.path(), errno);
  return false;
}

// Returns false for a file that cannot be opened. The code that reads the file reports that error.
bool has_record_lock(const OpenPath& folder, const std::string& name) {
  const int file = ::openat(folder.descriptor(), name.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return false;
  struct flock range = whole_file(F_WRLCK);
  const bool locked = ::fcntl(file, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
  ::close(file);
  return locked;
}

}  // namespace

FolderLock::FolderLock(const OpenPath& folder, const std::vector<std::string>& files)
    : folder_(folder) {
  if (::flock(folder.descriptor(), LOCK_EX | LOCK_NB) != 0) {
    if (errno == EWOULDBLOCK) refuse_as_in_use(folder);
    fail_on_path("lock", folder.path(), errno);
  }
  for (const std::string& name : files) {
    if (has_record_lock(folder, name)) refuse_as_in_use(folder);
  }
  const std::string name(kFileName);
  made_file_ = ::faccessat(folder.descriptor(), name.c_str(), F_OK, 0) != 0;
  file_.emplace(folder, name, O_RDWR | O_CREAT);
  // The lock's previous holder may have removed the file after we opened it.
  if (!try_record_lock(*file_, F_WRLCK) || !file_->in_place()) refuse_as_in_use(folder);
}

FolderLock::~FolderLock() {
  if (made_file_ && file_->in_place())
    ::unlinkat(folder_.descriptor(), std::string(kFileName).c_str(), 0);
}

void FolderLock::extend_to(const OpenPath& file) {
  if (!try_record_lock(file, F_RDLCK))
    throw Error(file.path().string() + " is locked by another program");
}

}  // namespace fnf
