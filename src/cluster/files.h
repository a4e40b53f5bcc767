// Small files, read and written whole. Every failure throws an Error that names the path.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace fnf {

Bytes read_whole_file(const std::filesystem::path& path, std::size_t bytes_max);
// Reads the file, and converts it with decode_text().
std::string read_text_file(const std::filesystem::path& path, std::size_t bytes_max);

// Writes the file atomically and durably. If it replaces an old file, it keeps that file's
// permissions.
void replace_file(const std::filesystem::path& path, ByteView contents);

// Whether anything has this name, even a symbolic link that leads nowhere.
bool name_is_taken(const std::filesystem::path& path);

// Creates a group of files and folders, either all of them or none: unless commit() succeeds, the
// destructor removes them again. Nothing that was there before is overwritten or removed.
class NewFiles {
 public:
  enum class Access { everyone, owner };

  // Begins with add_root(root).
  explicit NewFiles(const std::filesystem::path& root);
  ~NewFiles();
  NewFiles(const NewFiles&) = delete;
  NewFiles& operator=(const NewFiles&) = delete;

  // Makes `root` and its parents where they are missing. Everything else is made below a root.
  void add_root(const std::filesystem::path& root);
  // Makes a folder that only its owner may enter. Whatever is put into it is removed with it.
  void add_folder(const std::filesystem::path& path);
  void add_file(const std::filesystem::path& path, ByteView contents, Access access);

  // Adds a last file, which appears whole, and only once all the others are durable.
  void commit(const std::filesystem::path& path, ByteView contents);
  void commit();

 private:
  void sync_folders() const;
  void undo();

  std::vector<std::filesystem::path> roots_;  // Outermost first.
  std::vector<std::filesystem::path> added_;
};

}  // namespace fnf
