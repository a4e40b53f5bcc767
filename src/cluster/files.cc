#include "cluster/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <set>
#include <system_error>
#include <tuple>

#include "base/standard_streams.h"
#include "cluster/encoding.h"
#include "crypto/secret.h"
#include "fnf/error.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const char* action, const fs::path& path, int cause = errno) {
  const Error::Code code = cause == ENOENT   ? Error::Code::not_found
                           : cause == EEXIST ? Error::Code::already_exists
                                             : Error::Code::io;
  throw Error(code, std::string("cannot ") + action + " " + path.string() + ": " +
                        std::generic_category().message(cause));
}

class OpenFile {
 public:
  // If `name` is given, messages use it instead of `path`.
  OpenFile(const fs::path& path, int flags, mode_t mode = 0, const fs::path& name = {})
      : path_(name.empty() ? path : name),
        descriptor_(::open(path.c_str(), flags | O_CLOEXEC, mode)) {
    if (descriptor_ < 0) fail((flags & O_CREAT) != 0 ? "create" : "read", path_);
  }
  ~OpenFile() { ::close(descriptor_); }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  [[nodiscard]] Bytes read(std::size_t bytes_max) const {
    Bytes bytes(size(bytes_max), '\0');
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count = ::read(descriptor_, bytes.data() + done, bytes.size() - done);
      if (count < 0 && errno != EINTR) fail("read", path_);
      if (count == 0) bytes.resize(done);
      if (count > 0) done += count;
    }
    return bytes;
  }

  void write(ByteView bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) fail("write", path_);
      if (count > 0) bytes.remove_prefix(count);
    }
  }

  // Copies the other file's owner and permissions, as far as this user and the file system allow.
  void take_access_of(const struct stat& other) const {
    std::ignore = ::fchown(descriptor_, other.st_uid, other.st_gid);
    ::fchmod(descriptor_, other.st_mode & ACCESSPERMS);
  }

  void sync() const {
    if (::fsync(descriptor_) != 0) fail("sync", path_);
  }

 private:
  [[nodiscard]] std::size_t size(std::size_t bytes_max) const {
    struct stat status {};
    if (::fstat(descriptor_, &status) != 0) fail("read", path_);
    if (!S_ISREG(status.st_mode)) throw Error(path_.string() + " is not a regular file");
    if (static_cast<std::size_t>(status.st_size) > bytes_max) {
      throw Error(path_.string() + " is larger than the limit of " + std::to_string(bytes_max) +
                  " bytes");
    }
    return status.st_size;
  }

  fs::path path_;
  int descriptor_;
};

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

Bytes read_whole_file(const fs::path& path, std::size_t bytes_max) {
  return OpenFile(path, O_RDONLY | O_NONBLOCK).read(bytes_max);
}

std::string read_text_file(const fs::path& path, std::size_t bytes_max) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  Bytes bytes = OpenFile(path, O_RDONLY | O_NONBLOCK).read(bytes_max);
  std::optional<std::string> text = decode_text(bytes);
  wipe(bytes);
  if (!text) throw Error(path.string() + " is not UTF-8 or UTF-16 text");
  return std::move(*text);
}

void replace_file(const fs::path& path, ByteView contents) {
  const fs::path draft = folder_of(path) / (".fnf-" + to_hex(random_bytes(8)));
  const OpenFile file(draft, O_WRONLY | O_CREAT | O_EXCL, 0666, path);
  try {
    if (struct stat old{}; ::stat(path.c_str(), &old) == 0) file.take_access_of(old);
    file.write(contents);
    file.sync();
    if (std::rename(draft.c_str(), path.c_str()) != 0) fail("write", path);
  } catch (const Error&) {
    ::unlink(draft.c_str());
    throw;
  }
  // A user may be allowed to write to a folder, but not to open it.
  if (::access(folder_of(path).c_str(), R_OK) == 0)
    OpenFile(folder_of(path), O_RDONLY | O_DIRECTORY).sync();
}

bool name_is_taken(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

NewFiles::NewFiles(const fs::path& root) {
  fill_closed_standard_streams();
  try {
    add_root(root);
  } catch (...) {
    undo();
    throw;
  }
}

NewFiles::~NewFiles() { undo(); }

void NewFiles::add_folder(const fs::path& path) {
  if (::mkdir(path.c_str(), 0700) != 0) fail("create", path);
  added_.push_back(path);
}

void NewFiles::add_file(const fs::path& path, ByteView contents, Access access) {
  const OpenFile file(path, O_WRONLY | O_CREAT | O_EXCL, access == Access::owner ? 0600 : 0644);
  added_.push_back(path);
  file.write(contents);
  file.sync();
}

void NewFiles::commit(const fs::path& path, ByteView contents) {
  const fs::path draft = fs::path(path).concat(".new");
  add_file(draft, contents, Access::everyone);
  sync_folders();
  if (name_is_taken(path)) fail("create", path, EEXIST);
  if (std::rename(draft.c_str(), path.c_str()) != 0) fail("create", path);
  added_.back() = path;
  OpenFile(folder_of(path), O_RDONLY | O_DIRECTORY).sync();
  added_.clear();
  roots_.clear();
}

void NewFiles::commit() {
  sync_folders();
  added_.clear();
  roots_.clear();
}

void NewFiles::add_root(const fs::path& root) {
  fs::path prefix;
  for (const fs::path& part : root) {
    prefix /= part;
    std::error_code error;
    if (fs::create_directory(prefix, error)) roots_.push_back(prefix);
    if (error) fail("make the folder", prefix, error.value());
  }
}

void NewFiles::sync_folders() const {
  std::set<fs::path> changed;
  for (const fs::path& path : roots_) changed.insert(folder_of(path));
  for (const fs::path& path : added_) changed.insert(folder_of(path));
  for (const fs::path& folder : changed) OpenFile(folder, O_RDONLY | O_DIRECTORY).sync();
}

void NewFiles::undo() {
  std::error_code ignored;
  for (; !added_.empty(); added_.pop_back()) fs::remove_all(added_.back(), ignored);
  // Remove a root only if it is empty, because another process may have begun to use it.
  for (; !roots_.empty(); roots_.pop_back()) fs::remove(roots_.back(), ignored);
}

}  // namespace fnf
