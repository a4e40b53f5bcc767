#include <array>
#include <fstream>
#include <thread>

#include "storage/rocks_damage.h"
#include "storage/state_store.h"
#include "storage/support.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;

class RocksRecovery : public testing::Test {
 protected:
  RocksRecovery() { put(*open(), "old", pattern(1000)); }

  [[nodiscard]] std::unique_ptr<StateStore> open() const { return open_rocks_store(state_); }

  [[nodiscard]] fs::path file_like(const std::string& part) const {
    for (const fs::path& file : fs::directory_iterator(state_)) {
      if (file.filename().string().find(part) != std::string::npos) return file;
    }
    throw Error("no file like " + part);
  }

  void overwrite(const std::string& part, int offset) const {
    std::fstream(file_like(part)).seekp(offset) << "damage";
  }

  void expect_fresh_start() {
    put(*open(), "new", "1");
    EXPECT_TRUE(fs::exists(aside_));
    const auto store = open();
    EXPECT_EQ(store->get("old"), std::nullopt);
    EXPECT_EQ(store->get("new"), "1");
  }

  ScratchFolder folder_;
  const fs::path state_ = folder_.path() / "state";
  const fs::path aside_ = folder_.path() / "state.damaged";
};

TEST_F(RocksRecovery, StartsEmptyIfAFileIsMissingCutOrOverwritten) {
  const std::vector<std::function<void()>> harms{[&] { fs::remove(file_like(".sst")); },
                                                 [&] { fs::remove(file_like("MANIFEST")); },
                                                 [&] { fs::remove(file_like("CURRENT")); },
                                                 [&] { fs::resize_file(file_like(".sst"), 100); },
                                                 [&] { fs::resize_file(file_like("MANIFEST"), 0); },
                                                 [&] { fs::resize_file(file_like("CURRENT"), 0); },
                                                 [&] { overwrite("MANIFEST", 20); },
                                                 [&] { overwrite("CURRENT", 0); }};
  for (const auto& harm : harms) {
    SCOPED_TRACE(&harm - harms.data());
    fs::remove_all(state_);
    put(*open(), "old", pattern(1000));
    fs::create_directories(aside_ / "earlier");
    harm();
    expect_fresh_start();
    EXPECT_FALSE(fs::exists(aside_ / "earlier"));
  }
}

TEST_F(RocksRecovery, DamageThatAReadFindsIsSetAsideAtTheNextOpening) {
  overwrite(".sst", 100);
  {
    const auto store = open();
    EXPECT_THAT([&] { std::ignore = store->get("old"); }, fails_with("Corruption"));
    EXPECT_THAT([&] { std::ignore = open(); }, fails_with("lock"));
    EXPECT_FALSE(fs::exists(aside_));
  }
  expect_fresh_start();
}

TEST(RocksDamage, IsNeverAFullDiskALockOrAPermission) {
  using rocksdb::Status;
  const Status denied = Status::IOError("while stat a file for size: 9.sst", "Permission denied");
  EXPECT_FALSE(is_damage(denied));
  EXPECT_FALSE(is_damage(Status::Corruption("Can't access /9.sst: " + denied.ToString())));
  EXPECT_FALSE(is_damage(Status::NoSpace("While appending to file", "No space left on device")));
  EXPECT_FALSE(is_damage(Status::IOError("While lock file", "Resource temporarily unavailable")));
  EXPECT_TRUE(is_damage(Status::Corruption("block checksum mismatch")));
}

TEST_F(RocksRecovery, FlushesWhileAnotherThreadReplaces) {
  const auto store = open();
  const std::jthread flusher([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::yield()) store->make_durable();
  });
  for (int round = 0; round < 10; ++round) {
    put(*store, "key", "1");
    store->begin_replacement()->install();
    EXPECT_EQ(store->get("key"), std::nullopt);
  }
}

}  // namespace
}  // namespace fnf
