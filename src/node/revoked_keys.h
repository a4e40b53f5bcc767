#pragma once

#include <deque>
#include <filesystem>
#include <set>
#include <vector>

#include "crypto/hash.h"
#include "crypto/signature.h"
#include "fnf/status.h"

namespace fnf {

// Remembers which client keys have been revoked, in a file outside the data folder. Restoring a
// backup undoes any later changes of keys, and this record lets the replica notice that. It only
// informs the operator, and does not affect which clients are admitted.
class RevokedKeys {
 public:
  // Starts with no revocations. `first_keys` are those of the cluster file. If `file` is empty, the
  // record is kept in memory only.
  RevokedKeys(std::filesystem::path file, const Digest& cluster,
              const std::vector<PublicKey>& first_keys);

  // Reads the file, if there is one. Throws Error, and then changes nothing.
  void load();
  // Takes note of the keys that are authorized now.
  void observe(const ReplicaStatus& status);
  // Writes the file if it is out of date. Throws Error.
  void save();

  // The keys that were revoked and are authorized again, though no later change has added them.
  [[nodiscard]] std::vector<PublicKey> revived() const;

 private:
  struct Record {
    std::uint64_t changes = 0;
    std::set<PublicKey> authorized;
    std::deque<PublicKey> revoked;  // The latest ones, oldest first.
  };

  const std::filesystem::path file_;
  const Digest cluster_;
  Record record_;
  bool saved_ = true;
};

}  // namespace fnf
