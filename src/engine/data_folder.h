#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protocol/messages/client_messages.h"
#include "storage/disk.h"
#include "storage/journal.h"

namespace fnf {

struct OpenedJournal {
  std::unique_ptr<Journal> journal;
  std::vector<std::string> warnings;
};

// The last record that a journal is known to have made durable. The salt identifies the journal.
struct JournalReach {
  std::uint64_t salt = 0;
  RecordId record{};
};

// Opens the journal (the write-ahead log). If the journal is lost, or ends before the record that
// was `witnessed` earlier, this starts a new journal marked as forgotten(), and the replica must
// rejoin before it votes. Throws Error if the folder belongs to another replica or cluster, or has
// a newer format.
//
// The journal and the state are valid only under the settings that they were written with. This
// function records those settings in an unused folder. Once the folder is in use, it throws an
// Error that names any setting that has changed, except the timeouts and the pipeline depth.
OpenedJournal open_journal(Disk& disk, const JournalOwner& owner, Greeting greeting,
                           const JournalOptions& options,
                           const std::optional<JournalReach>& witnessed = std::nullopt);

}  // namespace fnf
