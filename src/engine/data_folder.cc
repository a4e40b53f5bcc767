#include "engine/data_folder.h"

#include <array>

#include "fnf/error.h"
#include "protocol/messages/wire.h"
#include "storage/journal_format.h"

namespace fnf {
namespace {

constexpr const char* kFileName = "settings";
constexpr ByteView kMagic = "fnf-sets";
constexpr std::uint32_t kVersion = 1;

std::string settings_path(const Disk& disk) { return disk.path() + "/" + kFileName; }

// Encodes the settings file, without its trailing digest.
Bytes encode_settings(ReplicaId replica, ByteView greeting) {
  Bytes bytes;
  ByteWriter(bytes).bytes(kMagic).u32(kVersion).u32(raw(replica)).sized(greeting);
  return bytes;
}

void write_settings(Disk& disk, ReplicaId replica, const Greeting& greeting) {
  const Bytes bytes = encode_settings(replica, encode(greeting));
  const Digest digest = sha256(bytes);
  if (holds_file(disk, kFileName)) disk.remove(kFileName);
  const std::unique_ptr<File> file = disk.create(kFileName);
  file->write(0, std::array{ByteView(bytes), view(digest)});
  file->sync();
  disk.sync();
}

// Returns nothing if the file is missing or damaged. Throws Error if it has a newer format, or
// belongs to another replica or cluster.
std::optional<Greeting> read_settings(Disk& disk, const JournalOwner& owner) try {
  if (!holds_file(disk, kFileName)) return std::nullopt;
  const std::unique_ptr<File> file = disk.open(kFileName);
  file->drop_cache();
  const Bytes bytes = file->read(0, kBlockBytes);
  ByteReader reader(bytes);
  if (reader.bytes(kMagic.size()) != kMagic) return std::nullopt;
  const std::uint32_t version = reader.u32();
  if (version > kVersion) throw Error(settings_path(disk) + " has a newer format");
  const ReplicaId replica{reader.u32()};
  const ByteView body = reader.sized();
  if (version != kVersion || reader.array<Digest>() != sha256(encode_settings(replica, body)))
    return std::nullopt;
  std::optional<Greeting> greeting = decode_greeting(body);
  if (greeting) check_owner({greeting->cluster, replica}, owner, settings_path(disk));
  return greeting;
} catch (const Unreadable&) {
  return std::nullopt;
}

// Throws JournalLost if the journal is older than the state beside it (rule F4). A journal that is
// already marked as forgotten is exempt, because it may have been started after that state was
// written.
void require_current(const Disk& disk, Journal& journal, const JournalReach& witnessed) {
  if (journal.forgotten()) return;
  const std::string old_copy =
      "the journal in " + disk.path() + " is an old copy, or has lost its end: ";
  if (journal.salt() != witnessed.salt)
    throw JournalLost(old_copy + "the state beside it was written with another journal");
  if (const RecordId last = journal.sync(); last < witnessed.record) {
    throw JournalLost(old_copy + "it stops at record " + std::to_string(raw(last)) +
                      ", and the state beside it has seen record " +
                      std::to_string(raw(witnessed.record)));
  }
}

}  // namespace

OpenedJournal open_journal(Disk& disk, const JournalOwner& owner, Greeting greeting,
                           const JournalOptions& options,
                           const std::optional<JournalReach>& witnessed) {
  std::erase_if(greeting.settings, [](const auto& setting) {
    return setting.first.ends_with("_timeout_ms") || setting.first == "pipeline_batches";
  });
  const std::optional<Greeting> pinned = read_settings(disk, owner);

  OpenedJournal opened;
  try {
    opened.journal = std::make_unique<Journal>(disk, owner, options);
    if (witnessed) require_current(disk, *opened.journal, *witnessed);
  } catch (const JournalLost& loss) {
    opened.journal.reset();
    opened.warnings.push_back(std::string(loss.what()) + ": this replica has forgotten its votes");
  }
  const bool has_records = opened.journal && opened.journal->sync() != RecordId{0};
  // The state may have outlived a lost journal.
  const bool used = has_records || !opened.journal || opened.journal->forgotten();

  if (pinned && used) {
    if (const std::optional<std::string> reason = disagreement(*pinned, greeting)) {
      throw Error(disk.path() + " was written under another cluster file: " + *reason);
    }
  } else if (pinned != greeting) {
    write_settings(disk, owner.replica, greeting);
    if (has_records) {
      opened.warnings.push_back(
          settings_path(disk) +
          " was missing or damaged, and now holds the cluster file's settings");
    }
  }
  if (!opened.journal) {
    Journal::start_over(disk, owner, options);
    opened.journal = std::make_unique<Journal>(disk, owner, options);
  }
  return opened;
}

}  // namespace fnf
