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
// backup undoes the changes of keys that came after it, and this is how the replica can tell. It
// only informs the operator, and has no say in who is admitted.
class RevokedKeys {
 public:
  // Knows of no revocation yet. `first_keys` are those of the cluster file.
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
