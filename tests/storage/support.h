#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "base/bytes.h"
#include "base/invariant.h"
#include "fnf/error.h"
#include "storage/cached_store.h"
#include "storage/state_store.h"

namespace fnf {

class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "fnf-storage-XXXXXX";
    FNF_INVARIANT(::mkdtemp(pattern.data()) != nullptr);
    path_ = pattern;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

inline auto fails_with(const std::string& text) {
  return testing::ThrowsMessage<Error>(testing::HasSubstr(text));
}

// No byte is zero, and the period divides no block, so missing or misplaced bytes show.
inline Bytes pattern(std::size_t size, std::size_t start = 0) {
  Bytes bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(1 + start++ % 251);
  return bytes;
}

// The cache is so small that a few writes fill it.
inline std::unique_ptr<StateStore> open_store_of_kind(const std::string& kind,
                                                      const std::filesystem::path& folder) {
  if (kind == "memory") return make_memory_store();
  return kind == "cached" ? make_cached_store(open_rocks_store(folder), kKiB)
                          : open_rocks_store(folder);
}

inline void put(StateStore& store, ByteView key, ByteView value) {
  store.apply(std::array{StateChange{key, value}});
}

}  // namespace fnf
