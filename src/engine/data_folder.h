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

// How far one journal, known by its salt, has been durable.
struct JournalReach {
  std::uint64_t salt = 0;
  RecordId record{};
};

// Opens the journal, or starts over with a forgotten() one if it is lost. So it is if it falls
// short of what was `witnessed` earlier. Throws Error for a folder that is someone else's or of a
// newer format.
//
// The journal and the state mean something only under the settings that they were written with.
// Until the folder is used, this records them there. From then on it throws Error, naming the
// setting, if any but the timeouts and the pipeline's depth has changed.
OpenedJournal open_journal(Disk& disk, const JournalOwner& owner, Greeting greeting,
                           const JournalOptions& options,
                           const std::optional<JournalReach>& witnessed = std::nullopt);

}  // namespace fnf
