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

  // `files` are those in the folder. Throws Error if it is in use. `folder` must outlive this.
  FolderLock(const OpenPath& folder, const std::vector<std::string>& files);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Removes the file if it made it, so that a folder which is refused stays as it was.
  ~FolderLock();

  // The third lock. It lasts until `file` is closed.
  static void extend_to(const OpenPath& file);

 private:
  const OpenPath& folder_;
  bool made_file_ = false;
  std::optional<OpenPath> file_;
};

}  // namespace fnf
