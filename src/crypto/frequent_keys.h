#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "crypto/key_table.h"

namespace fnf {

// Keeps a KeyTable, which speeds up verification, for each of the keys that sign most often. A key
// gets a table only after enough valid signatures that building it adds little to their cost.
// Thread-safe.
class FrequentKeys {
 public:
  static constexpr unsigned kSignaturesPerTable = 96;
  static constexpr std::size_t kTablesMax = 64;
  static constexpr std::size_t kCountedMax = 1024;

  // Returns null if the key has no table.
  std::shared_ptr<const KeyTable> find(const PublicKey& key);
  // Call this for each valid signature that was verified without a table.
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
