#include <rocksdb/sst_file_reader.h>

#include <map>
#include <thread>

#include "storage/disk.h"
#include "storage/rocks_options.h"
#include "storage/support.h"

namespace fnf {
namespace {

class RocksSpace : public testing::Test {
 protected:
  static constexpr std::chrono::milliseconds kOften{10};
  static constexpr std::chrono::hours kNever{24};

  void open(std::chrono::milliseconds reclaim_interval) {
    store_.reset();
    store_ = open_rocks_store(folder_.path(), reclaim_interval);
  }

  static Bytes key(char prefix, int number) { return prefix + std::to_string(1'000'000 + number); }

  // Gives each of these keys the value, or erases it.
  void write(char prefix, int count, std::optional<ByteView> value, int step = 1) {
    for (int number = 0; number < count; number += step) {
      store_->apply(std::array{StateChange{key(prefix, number), value}});
    }
  }

  void store_large_values(char prefix, int count) {
    write(prefix, count, large_);
    store_->make_durable();
  }

  [[nodiscard]] std::map<std::filesystem::path, std::uintmax_t> tables() const {
    std::map<std::filesystem::path, std::uintmax_t> sizes;
    for (const auto& file : std::filesystem::directory_iterator(folder_.path())) {
      std::error_code deleted;
      const std::uintmax_t size = file.file_size(deleted);
      if (!deleted && file.path().extension() == ".sst") sizes[file.path()] = size;
    }
    return sizes;
  }

  [[nodiscard]] std::uintmax_t mebibytes() const {
    std::uintmax_t total = 0;
    for (const auto& [path, size] : tables()) total += size;
    return total / kMiB;
  }

  void expect_to_shrink_to(std::uintmax_t mebibytes_max) const {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    std::uintmax_t seen = mebibytes();
    for (; seen > mebibytes_max && std::chrono::steady_clock::now() < deadline; seen = mebibytes())
      std::this_thread::sleep_for(kOften);
    EXPECT_LE(seen, mebibytes_max);
  }

  const Bytes large_ = pattern(kMiB);
  ScratchFolder folder_;
  std::unique_ptr<StateStore> store_ = open_rocks_store(folder_.path(), kOften);
};

TEST_F(RocksSpace, ComesBackFromErasedValues) {
  store_large_values('a', 20);
  write('a', 20, std::nullopt, /*step=*/2);
  expect_to_shrink_to(12);
  EXPECT_TRUE(store_->get(key('a', 1)) == large_);
  write('a', 20, std::nullopt);
  expect_to_shrink_to(2);
}

TEST_F(RocksSpace, ComesBackFromReplacedValues) {
  for (int round = 0; round < 3; ++round) store_large_values('a', 8);
  expect_to_shrink_to(10);
  write('a', 8, "small");
  expect_to_shrink_to(2);
  EXPECT_EQ(store_->get(key('a', 7)), "small");
}

TEST_F(RocksSpace, ComesBackFromAnErasedRangeOfSmallValues) {
  write('a', 50'000, pattern(150));
  store_->make_durable();
  ASSERT_GT(mebibytes(), 6);
  store_->erase_and_apply(std::array{KeyRange{"a", "b"}}, std::array{StateChange{"a7", "kept"}});
  expect_to_shrink_to(0);
  EXPECT_EQ(store_->get(key('a', 0)), std::nullopt);
  EXPECT_EQ(store_->get("a7"), "kept");
}

TEST_F(RocksSpace, ComesBackAfterARestart) {
  open(kNever);
  store_large_values('a', 20);
  write('a', 20, "small");
  open(kNever);
  ASSERT_GE(mebibytes(), 20);
  open(kOften);
  expect_to_shrink_to(0);
}

TEST_F(RocksSpace, ASnapshotKeepsOnlyWhatItSeesAndOnlyWhileItLasts) {
  store_large_values('a', 10);
  auto snapshot = store_->snapshot();
  store_large_values('b', 20);
  write('a', 10, std::nullopt);
  write('b', 20, std::nullopt);
  expect_to_shrink_to(14);
  int seen = 0;
  snapshot->scan({}, [&](ByteView /*key*/, ByteView value) {
    seen += value == large_ ? 1 : 0;
    return true;
  });
  EXPECT_EQ(seen, 10);
  snapshot = store_->snapshot();
  expect_to_shrink_to(2);
}

TEST_F(RocksSpace, RegionsWithLittleDeadDataAreNotRewritten) {
  const auto replacement = store_->begin_replacement();
  for (const char prefix : {'a', 'b'}) {
    for (int number = 0; number < 96; ++number)
      replacement->add(std::array{StateChange{key(prefix, number), large_}});
  }
  replacement->install();
  const std::filesystem::path first_table = tables().begin()->first;
  write('a', 2, std::nullopt);
  store_->make_durable();
  write('b', 96, std::nullopt);
  expect_to_shrink_to(110);
  EXPECT_TRUE(std::filesystem::exists(first_table));
}

// These are what RocksDB 7.8 reads, whichever release has written them.
TEST_F(RocksSpace, TablesKeepAPortableFormat) {
  auto replacement = store_->begin_replacement();
  replacement->add(std::array{StateChange{"ingested", large_}});
  replacement->install();
  put(*store_, "flushed", large_);
  replacement.reset();
  store_.reset();
  ASSERT_EQ(tables().size(), 2);
  for (const auto& [path, size] : tables()) {
    // A footer begins with the kind of checksum, and ends with the version and a magic number.
    const auto disk = open_disk(folder_.path());
    const Bytes footer = disk->open(path.filename())->read(size - 53, 53);
    EXPECT_EQ(to_hex(footer.substr(0, 1)), "04");
    EXPECT_EQ(to_hex(footer.substr(41)), "05000000" + std::string("f7cff485b741e288"));
    rocksdb::SstFileReader table(rocks_options());
    ASSERT_TRUE(table.Open(path).ok());
    EXPECT_GT(table.GetTableProperties()->data_size, kMiB) << "it must not be compressed";
    EXPECT_EQ(table.GetTableProperties()->filter_policy_name, "bloomfilter");
  }
}

}  // namespace
}  // namespace fnf
