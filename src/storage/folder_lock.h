#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/open_path.h"

namespace fnf {

// Keeps other replicas out of a data folder. That takes three locks:
// - An flock on the folder. It is the only one that release 1 knows, and NFS keeps it to one host.
// - A record lock on the file `lock`, which NFS enforces on all hosts.
// - A record lock on each file that is being written, in case someone deletes `lock`.
class FolderLock {
 public:
  static constexpr std::string_view kFileName = "lock";

  // Takes the first two locks, and throws Error if the folder is in use. `files` lists the folder's
  // files. `folder` must outlive this object.
  FolderLock(const OpenPath& folder, const std::vector<std::string>& files);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Removes the lock file if this object created it, so that a replica which refuses to start
  // leaves the folder unchanged.
  ~FolderLock();

  // Takes the third lock, on `file`. The lock lasts until the file is closed.
  static void extend_to(const OpenPath& file);

 private:
  const OpenPath& folder_;
  bool made_file_ = false;
  std::optional<OpenPath> file_;
};

}  // namespace fnf
