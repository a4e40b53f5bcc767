// Small files, read and written whole. Every failure throws an Error that names the path.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace fnf {

Bytes read_whole_file(const std::filesystem::path& path, std::size_t bytes_max);
// As decode_text() gives it.
std::string read_text_file(const std::filesystem::path& path, std::size_t bytes_max);

// Puts a new file in the place of any old one, atomically and durably, and keeps its permissions.
void replace_file(const std::filesystem::path& path, ByteView contents);

// True also for a link that leads nowhere.
bool name_is_taken(const std::filesystem::path& path);

// Files and folders that are made all or not at all: unless commit() succeeds, the destructor
// removes them again. Nothing that was there before is overwritten or removed.
class NewFiles {
 public:
  enum class Access { everyone, owner };

  // Makes `root` and its parents where they are missing. All else is made below it.
  explicit NewFiles(const std::filesystem::path& root);
  ~NewFiles();
  NewFiles(const NewFiles&) = delete;
  NewFiles& operator=(const NewFiles&) = delete;

  // Only its owner may enter it. Whatever is put into it is removed with it.
  void add_folder(const std::filesystem::path& path);
  void add_file(const std::filesystem::path& path, ByteView contents, Access access);

  // Adds a last file, which appears whole, and only once all the others are durable.
  void commit(const std::filesystem::path& path, ByteView contents);
  void commit();

 private:
  void make_root(const std::filesystem::path& root);
  void sync_folders() const;
  void undo();

  std::vector<std::filesystem::path> roots_;  // Outermost first.
  std::vector<std::filesystem::path> added_;
};

}  // namespace fnf
