// Files that are deleted, moved or replaced while a journal or a state store is open.

#include <fstream>
#include <functional>
#include <set>

#include "storage/journal_support.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;

struct Mishap {
  std::string name;
  std::function<void(const fs::path& folder)> strike;
  std::string cause;
};

void PrintTo(const Mishap& mishap, std::ostream* out) { *out << mishap.name; }

fs::path moved(const fs::path& path) { return path.string() + ".moved"; }

void replace_with_a_copy(const fs::path& path) {
  fs::rename(path, moved(path));
  fs::copy(moved(path), path, fs::copy_options::recursive);
}

void empty_out(const fs::path& folder) {
  for (const fs::path& file : fs::directory_iterator(folder)) fs::remove(file);
}

// Its segments begin with the records 1, 3 and 5.
class OpenJournal : public testing::TestWithParam<Mishap> {
 protected:
  OpenJournal() {
    fs::create_directory(data_);
    disk_ = open_disk(data_);
    Journal::create(*disk_, kOwner);
    journal_ = std::make_unique<Journal>(*disk_, kOwner, kTwoGroupSegments);
    write_up_to(*journal_, 5);
    // So that the next change of the folder gets another time, however coarse the clock is.
    fs::last_write_time(data_, fs::last_write_time(data_) - std::chrono::hours(1));
    journal_->check_files();
  }

  ScratchFolder folder_;
  const fs::path data_ = folder_.path() / "data";
  std::unique_ptr<Disk> disk_;
  std::unique_ptr<Journal> journal_;
};

TEST_P(OpenJournal, FailsItsNextSync) {
  GetParam().strike(data_);
  EXPECT_THAT([&] { write_up_to(*journal_, 6); }, fails_with(GetParam().cause));
  EXPECT_THAT([&] { journal_->sync(); }, fails_with(GetParam().cause));
}

TEST_P(OpenJournal, NoticesWhileIdle) {
  GetParam().strike(data_);
  EXPECT_THAT([&] { journal_->check_files(); }, fails_with(GetParam().cause));
}

INSTANTIATE_TEST_SUITE_P(
    , OpenJournal,
    testing::Values(
        Mishap{"FolderDeleted", [](auto& data) { fs::remove_all(data); }, "data was deleted"},
        Mishap{"FolderMoved", [](auto& data) { fs::rename(data, moved(data)); }, "moved away"},
        Mishap{"FolderReplaced", replace_with_a_copy, "data was replaced"},
        Mishap{"FolderEmptied", empty_out, segment(5) + " was deleted"},
        Mishap{"OlderSegmentDeleted", [](auto& data) { fs::remove(data / segment(1)); },
               segment(1) + " was deleted"},
        Mishap{"SegmentReplaced", [](auto& data) { replace_with_a_copy(data / segment(5)); },
               segment(5) + " was replaced"},
        Mishap{"SegmentTruncated", [](auto& data) { fs::resize_file(data / segment(5), 0); },
               segment(5) + " was truncated"}),
    testing::PrintToStringParamName());

TEST(JournalFiles, AnOldCopyWrittenOverASegmentIsNoticed) {
  MemoryDisk disk;
  Journal::create(disk, kOwner);
  Journal journal(disk, kOwner);
  write_up_to(journal, 1);
  const Bytes old_copy = contents(disk).at(segment(1));
  write_up_to(journal, 2);
  const auto check_for_a_while = [&] {
    for (int count = 0; count < 20; ++count) journal.check_files();
  };
  check_for_a_while();
  put_file(disk, segment(1), old_copy);
  write_up_to(journal, 3);
  EXPECT_THAT(check_for_a_while, fails_with(segment(1) + " was overwritten"));
}

TEST(JournalFiles, RetiredSegmentsAndOtherFilesMayGo) {
  const ScratchFolder folder;
  const auto disk = open_disk(folder.path());
  Journal::create(*disk, kOwner);
  put_file(*disk, "damaged-" + segment(1), "old");
  Journal journal(*disk, kOwner, kTwoGroupSegments);
  fs::remove(folder.path() / ("damaged-" + segment(1)));
  for (std::uint64_t id = 1; id <= 20; ++id) {
    write_up_to(journal, id);
    journal.retire(RecordId{id});
    journal.remove_retired();
    EXPECT_NO_THROW(journal.check_files());
  }
  EXPECT_FALSE(holds_file(*disk, segment(1)));
}

class OpenStoreFiles : public testing::Test {
 protected:
  OpenStoreFiles() {
    put(*store_, "flushed", "1");
    store_->make_durable();
    put(*store_, "unflushed", "2");
    store_->check_files();
  }

  [[nodiscard]] std::set<fs::path> all_files() const {
    return {fs::recursive_directory_iterator(folder_.path()), fs::recursive_directory_iterator()};
  }

  ScratchFolder folder_;
  const fs::path state_ = folder_.path() / "state";
  std::unique_ptr<StateStore> store_ = open_rocks_store(state_);
};

class OpenStore : public OpenStoreFiles, public testing::WithParamInterface<Mishap> {};

TEST_P(OpenStore, Notices) {
  GetParam().strike(state_);
  EXPECT_THAT([&] { store_->check_files(); }, fails_with(GetParam().cause));
}

void delete_tables(const fs::path& state) {
  for (const fs::path& file : fs::directory_iterator(state)) {
    if (file.extension() == ".sst") fs::remove(file);
  }
}

INSTANTIATE_TEST_SUITE_P(
    , OpenStore,
    testing::Values(
        Mishap{"FolderDeleted", [](auto& state) { fs::remove_all(state); }, "state was deleted"},
        Mishap{"FolderMoved", [](auto& state) { fs::rename(state, moved(state)); }, "moved away"},
        Mishap{"FolderReplaced", replace_with_a_copy, "state was replaced"},
        Mishap{"FolderEmptied", empty_out, "was deleted"},
        Mishap{"TableDeleted", delete_tables, ".sst was deleted"}),
    testing::PrintToStringParamName());

TEST_F(OpenStoreFiles, LeavesAFolderThatTookItsPlaceAlone) {
  replace_with_a_copy(state_);
  std::ofstream(state_ / "000001.sst") << "a table of the other database";
  const std::set<fs::path> before = all_files();
  EXPECT_THAT([&] { store_->make_durable(); }, fails_with("state was replaced"));
  store_.reset();
  EXPECT_EQ(all_files(), before);
}

}  // namespace
}  // namespace fnf
