// Merkle trees with the shape and the domain separation of RFC 6962: a leaf is SHA-256(0x00, data),
// an inner node is SHA-256(0x01, left, right), and the left subtree is the largest power of two.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "crypto/hash.h"

namespace fnf {

// The leaf for the concatenation of `first` and `second`.
Digest merkle_leaf(ByteView first, ByteView second = {});

// The root of no leaves is SHA-256 of nothing.
Digest merkle_root(std::span<const Digest> leaves);

// One level of a path from a leaf to the root. It says on which side the sibling is, so a verifier
// need not know the tree's size.
struct MerkleStep {
  bool sibling_first = false;
  Digest sibling{};
};

// The root that `steps` lead to.
Digest merkle_climb(Digest leaf, std::span<const MerkleStep> steps);

// A Merkle tree that keeps its inner nodes, so that it can give the path (inclusion proof) of any
// leaf.
class MerkleTree {
 public:
  // Needs at least one leaf.
  explicit MerkleTree(std::vector<Digest> leaves);

  [[nodiscard]] const Digest& root() const;
  // The siblings from leaf `index` up to the root, 32 bytes each.
  [[nodiscard]] Bytes path(std::size_t index) const;
  [[nodiscard]] std::vector<MerkleStep> steps(std::size_t index) const;

 private:
  std::vector<std::vector<Digest>> levels_;
};

// Computes the root that `path` leads to from leaf `index` of `count`. The input may be untrusted:
// it returns nothing if the index is out of range or the path has the wrong length.
std::optional<Digest> merkle_root_from_path(const Digest& leaf, std::size_t index,
                                            std::size_t count, ByteView path);

}  // namespace fnf
