#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "crypto/key_table.h"

namespace fnf {

// Keeps tables for the keys that sign most often. A table is earned by enough good signatures that
// making it adds little to their cost. Thread-safe.
class FrequentKeys {
 public:
  static constexpr unsigned kSignaturesPerTable = 96;
  static constexpr std::size_t kTablesMax = 64;
  static constexpr std::size_t kCountedMax = 1024;

  // Null if it has none.
  std::shared_ptr<const KeyTable> find(const PublicKey& key);
  // For each good signature that was checked without one.
  void count(const PublicKey& key);

 private:
  struct Entry {
    std::shared_ptr<const KeyTable> table;
    std::uint64_t last_use = 0;
  };

  std::mutex mutex_;
  std::map<PublicKey, Entry> tables_;
  std::map<PublicKey, unsigned> counts_;
  std::uint64_t uses_ = 0;
};

}  // namespace fnf
