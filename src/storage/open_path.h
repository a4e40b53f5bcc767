// Wrappers of the POSIX calls that the journal, the state store and the folder lock share. Every
// failure throws an Error that names the path and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace fnf {

// Throws the error for a failed `action`, where `cause` is an errno. A read that failed with EIO
// throws Unreadable.
[[noreturn]] void fail_on_path(std::string_view action, const std::filesystem::path& path,
                               int cause);

// An open file or folder, which can tell whether its path still leads to it.
class OpenPath {
 public:
  // `flags` are those of open(2).
  OpenPath(std::filesystem::path path, int flags);
  // Opens `name` relative to the open `folder`, even if that folder has been moved.
  OpenPath(const OpenPath& folder, const std::string& name, int flags);
  OpenPath(const OpenPath&) = delete;
  OpenPath& operator=(const OpenPath&) = delete;
  ~OpenPath();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size_when_opened() const { return size_; }

  // in_place() returns whether the path still leads to this file. The other two methods throw if it
  // does not. Each makes one system call.
  [[nodiscard]] bool in_place() const;
  [[nodiscard]] std::uint64_t size_in_place() const;
  // The modification time, in nanoseconds.
  [[nodiscard]] std::uint64_t modified_in_place() const;

 private:
  struct Found;

  void open(int folder, const char* name, int flags);
  [[nodiscard]] Found look_up(unsigned fields) const;
  [[nodiscard]] Found require_in_place(unsigned fields) const;

  std::filesystem::path path_;
  int descriptor_ = -1;
  // These identify the file. No other file can get the same numbers while the descriptor is open.
  std::uint64_t device_ = 0;
  std::uint64_t inode_ = 0;
  std::uint64_t size_ = 0;
};

// Throws the error for a file or folder that disappeared while a replica was using it.
[[noreturn]] void fail_as_missing(const std::filesystem::path& path);

}  // namespace fnf
