#include "storage/rocks_database.h"

#include <rocksdb/listener.h>

#include <charconv>
#include <string>
#include <tuple>
#include <vector>

#include "fnf/error.h"
#include "storage/rocks_damage.h"
#include "storage/rocks_keep_tables.h"
#include "storage/rocks_options.h"
#include "storage/rocks_versions.h"
#include "storage/state_store.h"

namespace fnf {
namespace {

constexpr std::string_view kFamilyPrefix = "state-";
constexpr const char* kScratchPrefix = "incoming-";

std::optional<std::uint64_t> family_number(std::string_view name) {
  if (!name.starts_with(kFamilyPrefix)) return std::nullopt;
  name.remove_prefix(kFamilyPrefix.size());
  std::uint64_t number = 0;
  if (std::from_chars(name.begin(), name.end(), number).ec != std::errc()) return std::nullopt;
  return number;
}

// Makes every background error fatal, so that later writes and flushes fail with its cause. By
// default RocksDB waits for space on a full disk, and may block its writers meanwhile.
class StopOnError final : public rocksdb::EventListener {
 public:
  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* error) override {
    *error = rocksdb::Status(*error, rocksdb::Status::kFatalError);
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* recover) override {
    *recover = false;
  }
};

// Runs an operation that edits RocksDB's manifest. After such an edit has failed on a full disk,
// RocksDB 7.8 can delete the manifest that CURRENT names. So if the edit fails, file deletions stay
// disabled until the database is reopened.
template <class Edit>
rocksdb::Status edit_manifest(rocksdb::DB& db, const Edit& edit) {
  rocksdb::Status status = db.DisableFileDeletions();
  if (status.ok()) status = edit();
  if (status.ok()) status = enable_file_deletions(db);
  return status;
}

// RocksDB syncs its own folder, but not that folder's entry in the parent.
void sync_parent(const std::filesystem::path& folder, const RocksDatabase& database) {
  std::unique_ptr<rocksdb::Directory> parent;
  database.check("open", rocksdb::Env::Default()->NewDirectory(folder / "..", &parent));
  database.check("open", parent->Fsync());
}

}  // namespace

std::optional<Bytes> peek_rocks_store(const std::filesystem::path& folder, ByteView key) {
  rocksdb::Options options = rocks_options();
  options.create_if_missing = false;
  std::vector<std::string> names;
  if (!rocksdb::DB::ListColumnFamilies(options, folder, &names).ok()) return std::nullopt;
  std::map<std::uint64_t, std::string> states;
  for (const std::string& name : names) {
    if (const auto number = family_number(name)) states[*number] = name;
  }
  if (states.empty()) return std::nullopt;

  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  const std::vector<rocksdb::ColumnFamilyDescriptor> families{
      {rocksdb::kDefaultColumnFamilyName, options}, {states.begin()->second, options}};
  std::unique_ptr<rocksdb::DB> db;
  const rocksdb::Status status = open_into(db, [&](auto* opened) {
    return rocksdb::DB::OpenForReadOnly(options, folder, families, &handles, opened);
  });
  if (!status.ok()) return std::nullopt;
  const RocksFamily unused(handles.front());
  const RocksFamily state(handles.back());
  Bytes value;
  return db->Get({}, state.get(), key, &value).ok() ? std::optional(value) : std::nullopt;
}

RocksDatabase::RocksDatabase(std::filesystem::path folder)
    : folder_(std::move(folder)), options_(rocks_options()) {
  options_.env = table_keeping_env();
  options_.listeners.push_back(std::make_shared<StopOnError>());
  options_.max_bgerror_resume_count = 0;
  options_.avoid_flush_during_shutdown = true;  // The destructor flushes, if that is safe.

  std::optional<std::string> damage = evident_damage(folder_);
  if (!damage) {
    const rocksdb::Status status = open();
    std::error_code ignored;
    if (is_damage(status) && std::filesystem::exists(folder_, ignored)) {
      damage = status.ToString();
    } else {
      check("open", status);
    }
  }
  if (damage) {
    check("open", set_state_aside(folder_, *damage));
    check("open", open());
  }
  watch_.emplace(folder_);
  sync_parent(folder_, *this);

  remove_scratch_files();
  if (drafts_.empty()) begin_draft();
  next_number_ = drafts_.rbegin()->first + 1;
  current_ = drafts_.extract(drafts_.begin()).mapped();
  for (const auto& [number, family] : drafts_) check("open", drop(family));
  drafts_.clear();
}

// RocksDB refers to its files by path. If another folder has replaced this one, a normal close
// would write a table into it and delete the files that RocksDB does not know. flush() throws in
// that case, and deletions are then disabled.
RocksDatabase::~RocksDatabase() {
  try {
    flush();
  } catch (const Error&) {
    // Nothing is lost, because the journal can redo whatever was not flushed.
    std::ignore = db_->DisableFileDeletions();
  }
}

rocksdb::Status RocksDatabase::open() {
  std::vector<std::string> names{rocksdb::kDefaultColumnFamilyName};
  if (options_.env->FileExists(folder_ / "CURRENT").ok()) {
    rocksdb::Status status = rocksdb::DB::ListColumnFamilies(options_, folder_, &names);
    if (!status.ok()) return status;
  }
  std::vector<rocksdb::ColumnFamilyDescriptor> families;
  families.reserve(names.size());
  for (const std::string& name : names) families.emplace_back(name, options_);
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  rocksdb::Status status = open_into(db_, [&](auto* opened) {
    return rocksdb::DB::Open(options_, folder_, families, &handles, opened);
  });
  if (!status.ok()) return status;
  for (rocksdb::ColumnFamilyHandle* handle : handles) {
    const RocksFamily family(handle);
    if (const auto number = family_number(family->GetName())) drafts_[*number] = family;
  }
  return status;
}

rocksdb::Status RocksDatabase::drop(const RocksFamily& family) {
  return edit_manifest(*db_, [&] { return db_->DropColumnFamily(family.get()); });
}

void RocksDatabase::remove_scratch_files() const {
  std::vector<std::string> names;
  check("open", options_.env->GetChildren(folder_, &names));
  for (const std::string& name : names) {
    if (name.starts_with(kScratchPrefix)) check("open", options_.env->DeleteFile(folder_ / name));
  }
}

void RocksDatabase::check(const char* action, const rocksdb::Status& status) const {
  if (status.ok()) return;
  // If the folder was moved or replaced, that explains the failure better. The folder that is now
  // at this path must not be marked as damaged.
  if (watch_) watch_->check_folder();
  if (db_ && is_damage(status)) mark_damaged(folder_, status.ToString());
  throw Error(std::string("cannot ") + action + " the state in " + folder_.string() + ": " +
              status.ToString());
}

void RocksDatabase::flush() {
  rocksdb::FlushOptions options;
  // Without this, the flush would first wait for compaction.
  options.allow_write_stall = true;
  const std::lock_guard lock(current_mutex_);
  // The first check keeps a table from being written into another folder. The second is needed
  // because the caller goes on to prune the journal.
  watch_->check_folder();
  check("write", db_->Flush(options, current_.get()));
  watch_->check_folder();
}

RocksFamily RocksDatabase::hold_current() {
  const std::lock_guard lock(current_mutex_);
  return current_;
}

RocksDatabase::Draft RocksDatabase::begin_draft() {
  const std::lock_guard lock(drafts_mutex_);
  const std::uint64_t number = next_number_++;
  const std::string digits = std::to_string(number);
  rocksdb::ColumnFamilyHandle* handle = nullptr;
  const rocksdb::Status status = edit_manifest(*db_, [&] {
    return db_->CreateColumnFamily(options_, std::string(kFamilyPrefix) + digits, &handle);
  });
  const RocksFamily family(handle);
  if (family) drafts_[number] = family;
  check("write", status);
  return {number, family, folder_ / (kScratchPrefix + digits)};
}

bool RocksDatabase::is_throttled() const {
  using Properties = rocksdb::DB::Properties;
  std::uint64_t stopped = 0;
  std::uint64_t delayed_rate = 0;
  db_->GetIntProperty(Properties::kIsWriteStopped, &stopped);
  db_->GetIntProperty(Properties::kActualDelayedWriteRate, &delayed_rate);
  return stopped > 0 || delayed_rate > 0;
}

std::filesystem::path RocksDatabase::scratch_file() const {
  return folder_ / (std::string(kScratchPrefix) + "writes");
}

std::unique_ptr<rocksdb::SstFileWriter> RocksDatabase::begin_table(
    const RocksFamily& family, const std::filesystem::path& file) const {
  // If RocksDB failed to remove this name, it is a hard link to a live table. Opening would empty
  // it.
  if (options_.env->FileExists(file).ok()) check("write", options_.env->DeleteFile(file));
  auto table = std::make_unique<rocksdb::SstFileWriter>(
      rocksdb::EnvOptions(options_), options_, family.get(), /*invalidate_page_cache=*/false);
  check("write", table->Open(file));
  return table;
}

rocksdb::Status RocksDatabase::ingest(const RocksFamily& family,
                                      const std::filesystem::path& table) {
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  const KeepTables keep;
  return edit_manifest(*db_,
                       [&] { return db_->IngestExternalFile(family.get(), {table}, options); });
}

void RocksDatabase::promote(const Draft& draft) {
  const std::lock_guard current_lock(current_mutex_);
  const std::lock_guard drafts_lock(drafts_mutex_);
  if (!drafts_.contains(draft.number)) {
    throw Error("cannot replace the state in " + folder_.string() +
                ": a later replacement came first");
  }
  // Older drafts are dropped first. Otherwise a crash could leave one of them as the
  // lowest-numbered family, and so as the state.
  for (; drafts_.begin()->first < draft.number; drafts_.erase(drafts_.begin())) {
    check("replace", drop(drafts_.begin()->second));
  }
  check("replace", drop(current_));
  current_ = drafts_.extract(draft.number).mapped();
}

void RocksDatabase::abandon(const Draft& draft) {
  const std::lock_guard lock(drafts_mutex_);
  // A draft that cannot be dropped now stays listed, so that promote() or the next opening drops
  // it.
  if (drafts_.contains(draft.number) && drop(draft.family).ok()) {
    drafts_.erase(draft.number);
  }
}

}  // namespace fnf
