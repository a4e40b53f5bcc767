// The POSIX calls that the data folder's parts share. Every failure throws an Error that names the
// path and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace fnf {

// `cause` is an errno. A read that fails with EIO throws Unreadable.
[[noreturn]] void fail_on_path(std::string_view action, const std::filesystem::path& path,
                               int cause);

// An open file or folder, which can tell whether its path still leads to it.
class OpenPath {
 public:
  // `flags` are those of open(2).
  OpenPath(std::filesystem::path path, int flags);
  // Opens `name` in that very folder, even if it has been moved.
  OpenPath(const OpenPath& folder, const std::string& name, int flags);
  OpenPath(const OpenPath&) = delete;
  OpenPath& operator=(const OpenPath&) = delete;
  ~OpenPath();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size_when_opened() const { return size_; }

  // Each of these takes one system call. The last two throw where the first is false.
  [[nodiscard]] bool in_place() const;
  [[nodiscard]] std::uint64_t size_in_place() const;
  // In nanoseconds.
  [[nodiscard]] std::uint64_t modified_in_place() const;

 private:
  struct Found;

  void open(int folder, const char* name, int flags);
  [[nodiscard]] Found look_up(unsigned fields) const;
  [[nodiscard]] Found require_in_place(unsigned fields) const;

  std::filesystem::path path_;
  int descriptor_ = -1;
  // No other file can take these numbers while the descriptor is open.
  std::uint64_t device_ = 0;
  std::uint64_t inode_ = 0;
  std::uint64_t size_ = 0;
};

// The error for a file or folder that has gone from under a running replica.
[[noreturn]] void fail_as_missing(const std::filesystem::path& path);

}  // namespace fnf
