#pragma once

#include <deque>
#include <limits>

#include "gateway/chunk_queue.h"
#include "gateway/command_table.h"
#include "gateway/key_use.h"
#include "gateway/request_reader.h"

namespace fnf::gateway {

// Scans a connection's unparsed input for the keys that it will write, so that other connections
// need to wait for it only if they use those keys. It scans each byte once.
class Lookahead {
 public:
  // Adds those keys to `writes`. `reader` is the connection's own reader, which has consumed
  // everything before `input`.
  void add_writes(const RequestReader& reader, const ChunkQueue& input, std::size_t bytes_max,
                  KeyUses& writes) {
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
      // No command after a protocol error runs.
      parsed_ = std::numeric_limits<std::uint64_t>::max();
    }
    while (!writes_.empty() && writes_.front().command_end <= input.popped()) writes_.pop_front();
    for (const Write& write : writes_) writes.push_back({write.slot, true});
  }

  [[nodiscard]] std::size_t footprint() const {
    return reader_.footprint() + writes_.size() * sizeof(Write);
  }

 private:
  struct Write {
    std::uint64_t command_end = 0;  // An offset from the start of the connection's input.
    std::uint32_t slot = 0;
  };

  void note(const Words& words, std::uint64_t command_end) {
    const Entry* entry = find_entry(words[0]);
    if (entry == nullptr) return;
    const kv::Signature& command = entry->signature();
    if (!command.writes || !command.takes(words.size() - 1)) return;
    if (command.keys == kv::Keys::none) writes_.push_back({command_end, KeyUse::kEveryKey});
    const std::vector<std::string_view> arguments(words.begin() + 1, words.end());
    for (const std::string_view key : command.keys_among(arguments))
      writes_.push_back({command_end, KeyUse::of(key, true).slot});
  }

  RequestReader reader_;
  std::uint64_t parsed_ = 0;
  std::deque<Write> writes_;
};

}  // namespace fnf::gateway
