#include "crypto/merkle.h"

#include <utility>

#include "base/codec.h"
#include "base/invariant.h"

namespace fnf {
namespace {

constexpr ByteArray<1> kLeafPrefix{0};
constexpr ByteArray<1> kInnerPrefix{1};

Digest inner_node(const Digest& left, const Digest& right) {
  return sha256({view(kInnerPrefix), view(left), view(right)});
}

// A last node without a sibling moves up unchanged, which gives RFC 6962's shape level by level.
std::vector<Digest> level_above(std::span<const Digest> level) {
  std::vector<Digest> above;
  above.reserve((level.size() + 1) / 2);
  for (std::size_t left = 0; left + 1 < level.size(); left += 2) {
    above.push_back(inner_node(level[left], level[left + 1]));
  }
  if (level.size() % 2 != 0) above.push_back(level.back());
  return above;
}

}  // namespace

Digest merkle_leaf(ByteView first, ByteView second) {
  return sha256({view(kLeafPrefix), first, second});
}

Digest merkle_root(std::span<const Digest> leaves) {
  if (leaves.empty()) return sha256(ByteView());
  if (leaves.size() == 1) return leaves.front();
  std::vector<Digest> level = level_above(leaves);
  while (level.size() > 1) level = level_above(level);
  return level.front();
}

MerkleTree::MerkleTree(std::vector<Digest> leaves) {
  FNF_INVARIANT(!leaves.empty());
  levels_.push_back(std::move(leaves));
  while (levels_.back().size() > 1) levels_.push_back(level_above(levels_.back()));
}

const Digest& MerkleTree::root() const { return levels_.back().front(); }

Digest merkle_climb(Digest leaf, std::span<const MerkleStep> steps) {
  for (const auto& [sibling_first, sibling] : steps)
    leaf = sibling_first ? inner_node(sibling, leaf) : inner_node(leaf, sibling);
  return leaf;
}

Bytes MerkleTree::path(std::size_t index) const {
  Bytes siblings;
  siblings.reserve((levels_.size() - 1) * sizeof(Digest));
  for (const MerkleStep& step : steps(index)) siblings += view(step.sibling);
  return siblings;
}

std::vector<MerkleStep> MerkleTree::steps(std::size_t index) const {
  FNF_INVARIANT(index < levels_.front().size());
  std::vector<MerkleStep> steps;
  for (const std::vector<Digest>& level : levels_) {
    if (const std::size_t sibling = index ^ 1U; sibling < level.size()) {
      steps.push_back({sibling < index, level[sibling]});
    }
    index /= 2;
  }
  return steps;
}

std::optional<Digest> merkle_root_from_path(const Digest& leaf, std::size_t index,
                                            std::size_t count, ByteView path) {
  if (index >= count) return std::nullopt;
  ByteReader siblings(path);
  Digest node = leaf;
  for (std::size_t last = count - 1; last > 0; last /= 2, index /= 2) {
    if (index % 2 != 0) {
      node = inner_node(siblings.array<Digest>(), node);
    } else if (index < last) {
      node = inner_node(node, siblings.array<Digest>());
    }
  }
  if (!siblings.finished()) return std::nullopt;
  return node;
}

}  // namespace fnf
