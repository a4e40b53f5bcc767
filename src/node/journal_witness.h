#pragma once

#include <filesystem>
#include <optional>

#include "engine/data_folder.h"
#include "net/descriptor.h"

namespace fnf {

// A small file in the state store's folder that says how far the journal has been durable. If the
// journal is later replaced by an old copy, or loses its end, the file shows it (rule F4). It is no
// part of the replicated state, and release 1 ignores it.
class JournalWitness {
 public:
  // Returns nothing if the file is missing, damaged or of another format, because it then proves
  // nothing.
  static std::optional<JournalReach> read(const std::filesystem::path& state_folder);

  // Durably replaces what the file said. Throws Error if it cannot.
  JournalWitness(const std::filesystem::path& state_folder, const JournalReach& reach);

  // Call this after each sync of the journal. The write needs no sync of its own, and may fail
  // unnoticed, because whatever the file said before is still true.
  void advance(RecordId durable);

 private:
  [[nodiscard]] bool write() const;

  JournalReach reach_;
  const net::Descriptor descriptor_;
};

}  // namespace fnf
