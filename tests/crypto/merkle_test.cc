#include "crypto/merkle.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <bit>

namespace fnf {
namespace {

// RFC 6962, section 2.1, word for word.
Digest naive_root(std::span<const Bytes> data) {
  if (data.empty()) return sha256("");
  if (data.size() == 1) return sha256(Bytes(1, '\0') + data[0]);
  const std::size_t split = std::bit_floor(data.size() - 1);
  return sha256({"\1", view(naive_root(data.first(split))), view(naive_root(data.subspan(split)))});
}

Bytes naive_path(std::span<const Bytes> data, std::size_t index) {
  if (data.size() == 1) return {};
  const std::size_t split = std::bit_floor(data.size() - 1);
  const std::span<const Bytes> left = data.first(split);
  const std::span<const Bytes> right = data.subspan(split);
  return index < split ? naive_path(left, index).append(view(naive_root(right)))
                       : naive_path(right, index - split).append(view(naive_root(left)));
}

std::vector<Digest> leaves_of(const std::vector<Bytes>& data) {
  std::vector<Digest> leaves;
  leaves.reserve(data.size());
  for (const Bytes& item : data) leaves.push_back(merkle_leaf(item));
  return leaves;
}

TEST(Merkle, TheRootIsTheNaiveOne) {
  EXPECT_TRUE(rc::check([](const std::vector<Bytes>& data) {
    RC_ASSERT(merkle_root(leaves_of(data)) == naive_root(data));
  }));
}

TEST(Merkle, APathIsTheNaiveOneAndLeadsToTheRoot) {
  EXPECT_TRUE(rc::check([](const std::vector<Bytes>& data) {
    RC_PRE(!data.empty());
    const std::size_t index = *rc::gen::inRange<std::size_t>(0, data.size());
    const MerkleTree tree(leaves_of(data));
    const Bytes path = tree.path(index);
    RC_ASSERT(tree.root() == naive_root(data));
    RC_ASSERT(path == naive_path(data, index));
    RC_ASSERT(merkle_root_from_path(merkle_leaf(data[index]), index, data.size(), path).value() ==
              tree.root());
  }));
}

TEST(Merkle, APathProvesOneLeafAtOnePlace) {
  const std::vector<Digest> leaves = leaves_of({"a", "b", "c", "d", "e", "f", "g"});
  const MerkleTree tree(leaves);
  for (std::size_t proven = 0; proven < leaves.size(); ++proven) {
    const Bytes path = tree.path(proven);
    for (std::size_t other = 0; other < leaves.size(); ++other) {
      const bool same = other == proven;
      EXPECT_EQ(merkle_root_from_path(leaves[proven], other, 7, path) == tree.root(), same);
      EXPECT_EQ(merkle_root_from_path(leaves[other], proven, 7, path) == tree.root(), same);
    }
  }
}

TEST(Merkle, AMisshapenPathLeadsNowhere) {
  const Digest leaf = merkle_leaf("a");
  EXPECT_TRUE(merkle_root_from_path(leaf, 0, 4, Bytes(64, 'p')));
  for (const std::size_t size : {0, 32, 63, 65, 96}) {
    EXPECT_FALSE(merkle_root_from_path(leaf, 0, 4, Bytes(size, 'p'))) << size;
  }
  EXPECT_FALSE(merkle_root_from_path(leaf, 4, 4, Bytes(64, 'p')));
  EXPECT_FALSE(merkle_root_from_path(leaf, 0, 0, ""));
  EXPECT_FALSE(merkle_root_from_path(leaf, 0, SIZE_MAX, ""));
}

TEST(Merkle, ALeafMayComeInTwoParts) { EXPECT_EQ(merkle_leaf("ab", "c"), merkle_leaf("abc")); }

}  // namespace
}  // namespace fnf
