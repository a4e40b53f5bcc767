#include "gateway/lookahead.h"

#include <limits>

#include "gateway/command_table.h"

namespace fnf::gateway {

void Lookahead::add_writes(const RequestReader& reader, const ChunkQueue& input,
                           std::size_t bytes_max, KeyUses& writes) {
  if (parsed_ <= input.popped()) {
    reader_ = reader;
    parsed_ = input.popped();
  }
  try {
    for (std::string_view piece : input.pieces_from(parsed_)) {
      parsed_ += piece.size();
      while (const std::optional<Words> words = reader_.read(piece, bytes_max))
        note(*words, parsed_ - piece.size());
    }
  } catch (const ProtocolError&) {
    parsed_ = std::numeric_limits<std::uint64_t>::max();  // No command after a protocol error runs.
  }
  while (!writes_.empty() && writes_.front().command_end <= input.popped()) writes_.pop_front();
  for (const Write& write : writes_) writes.push_back({write.slot, true});
}

void Lookahead::note(const Words& words, std::uint64_t command_end) {
  const Entry* entry = find_entry(words[0]);
  if (entry == nullptr) return;
  const kv::Signature& command = entry->signature();
  if (!command.writes || !command.takes(words.size() - 1)) return;
  if (command.keys == kv::Keys::none) writes_.push_back({command_end, KeyUse::kEveryKey});
  const std::vector<std::string_view> arguments(words.begin() + 1, words.end());
  for (const std::string_view key : command.keys_among(arguments))
    writes_.push_back({command_end, KeyUse::of(key, true).slot});
}

}  // namespace fnf::gateway
