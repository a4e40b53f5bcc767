#include "gateway/command_table.h"

#include <algorithm>

#include "apps/kv/reply.h"

namespace fnf::gateway {
namespace {

constexpr std::size_t kQuotedBytesMax = 128;

// HMSET is sent to the replicas as HSET, so it works with every version of kv.
constexpr kv::Command kHmset{{"hmset", -4, "Writes fields of a hash", kv::Keys::first, true},
                             kv::Opcode::hset};

std::string_view name_of(const Entry& entry) { return entry.signature().name; }

// Quotes a word for an error message, truncated as Redis truncates it.
std::string in_quotes(std::string_view word, std::size_t bytes_max = kQuotedBytesMax) {
  return "'" + std::string(word.substr(0, std::min(word.find('\0'), bytes_max))) + "'";
}

bool has_subcommands(const Entry& entry) {
  const std::string_view name = name_of(entry);
  return name == "client" || name == "command" || name == "config";
}

}  // namespace

const kv::Signature& Entry::signature() const {
  if (stored != nullptr) return *stored;
  return *local;
}

const std::vector<Entry>& all_entries() {
  static const std::vector<Entry> all = [] {
    std::vector<Entry> entries{{.stored = &kHmset}};
    for (const kv::Command* command : kv::all_commands()) entries.push_back({.stored = command});
    for (const auto group : {connection_commands(), server_commands()}) {
      for (const LocalCommand& command : group) entries.push_back({.local = &command});
    }
    std::ranges::sort(entries, {}, name_of);
    return entries;
  }();
  return all;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

const Entry* find_entry(std::string_view name) {
  const std::string lower = lower_case(name.substr(0, kQuotedBytesMax));
  const auto found = std::ranges::lower_bound(all_entries(), lower, {}, name_of);
  return found != all_entries().end() && name_of(*found) == lower ? &*found : nullptr;
}

std::string unknown_command(const Words& words) {
  std::string shown;
  for (std::size_t at = 1; at < words.size() && shown.size() < kQuotedBytesMax; ++at)
    shown += in_quotes(words[at], kQuotedBytesMax - shown.size()) + " ";
  return "ERR unknown command " + in_quotes(words[0]) + ", with args beginning with: " + shown;
}

const Entry& identify(const Words& words) {
  const Entry* entry = find_entry(words[0]);
  if (entry == nullptr || words[0].find('|') != std::string::npos)
    throw kv::reply::Refusal(unknown_command(words));
  if (words.size() == 1 || !has_subcommands(*entry)) return *entry;
  if (const Entry* subcommand = find_entry(words[0] + "|" + words[1])) return *subcommand;
  throw kv::reply::Refusal("ERR unknown subcommand " + in_quotes(words[1]) + " of " +
                           in_quotes(name_of(*entry)) + ". Try COMMAND LIST.");
}

}  // namespace fnf::gateway
