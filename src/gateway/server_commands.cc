// The Redis commands that describe the server: INFO, CONFIG GET and COMMAND.

#include <unistd.h>

#include <algorithm>
#include <array>

#include "apps/kv/reply.h"
#include "gateway/command_table.h"
#include "gateway/glob.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;
using kv::Items;
using reply::Type;
using reply::value;

std::string run_info(Profile& profile, Items wanted) {
  const Site& site = profile.site;
  std::string text;
  const auto section = [&](const std::string& title, std::initializer_list<std::string> lines) {
    const auto selects = [&](std::string_view word) {
      return kv::is_word(word, lower_case(title)) || kv::is_word(word, "all") ||
             kv::is_word(word, "default") || kv::is_word(word, "everything");
    };
    if (!wanted.empty() && std::ranges::none_of(wanted, selects)) return;
    text += (text.empty() ? "# " : "\r\n# ") + title + "\r\n";
    for (const std::string& line : lines) text += line + "\r\n";
  };
  const auto uptime =
      std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - site.started);
  section("Server",
          {"redis_version:" + std::string(kRedisVersion), "redis_mode:standalone",
           "process_id:" + std::to_string(::getpid()), "tcp_port:" + std::to_string(site.port),
           "uptime_in_seconds:" + std::to_string(uptime.count())});
  section("Clients", {"connected_clients:" + std::to_string(site.connections),
                      "maxclients:" + std::to_string(site.connections_max), "blocked_clients:0"});
  section("Memory", {"used_memory:" + std::to_string(site.memory_used()), "maxmemory:0"});
  section("Persistence", {"loading:0", "rdb_bgsave_in_progress:0", "aof_rewrite_in_progress:0"});
  section("Stats", {"total_connections_received:" + std::to_string(site.connections_accepted),
                    "total_commands_processed:" + std::to_string(site.commands),
                    "rejected_connections:" + std::to_string(site.connections_refused)});
  section("Replication", {"role:master"});
  section("Cluster", {"cluster_enabled:0"});
  section("Fnf", {std::string("fnf_version:") + FNF_VERSION,
                  "fnf_replicas:" + std::to_string(site.cluster.replicas()),
                  site.cluster.partitioned() ? "fnf_order:partitioned" : "fnf_order:total"});
  return reply::make(Type::text, text);
}

std::string run_config_get(Profile& profile, Items arguments) {
  std::string found = reply::make(Type::map);
  const auto parameter = [&](std::string_view name, const std::string& setting) {
    const auto selects = [&](std::string_view pattern) {
      return glob_matches(lower_case(pattern), name);
    };
    if (std::ranges::none_of(arguments.subspan(1), selects)) return;
    kv::append_item(found, value(name));
    kv::append_item(found, value(setting));
  };
  parameter("save", "");
  parameter("appendonly", "yes");
  parameter("appendfsync", "always");
  parameter("databases", "1");
  parameter("maxclients", std::to_string(profile.site.connections_max));
  parameter("maxmemory", "0");
  parameter("maxmemory-policy", "noeviction");
  parameter("port", std::to_string(profile.site.port));
  parameter("proto-max-bulk-len", std::to_string(profile.site.cluster.request_bytes_max()));
  parameter("timeout", "0");
  return found;
}

// Looks up each name, and gives null for an unknown one. With no names, it returns every command
// except the subcommands.
std::vector<const Entry*> entries_named(Items names) {
  if (names.size() > 1000) throw reply::Refusal("ERR at most 1000 commands may be named");
  std::vector<const Entry*> entries;
  for (const std::string_view name : names) entries.push_back(find_entry(name));
  if (!names.empty()) return entries;
  for (const Entry& entry : all_entries()) {
    if (entry.signature().name.find('|') == std::string_view::npos) entries.push_back(&entry);
  }
  return entries;
}

std::string describe(const Entry& entry) {
  const kv::Signature& command = entry.signature();
  const std::string none = reply::make(Type::array);
  const std::string flag = reply::make(Type::status, command.writes ? "write" : "readonly");
  const int first = command.keys == kv::Keys::none ? 0 : 1;
  const int last = command.keys == kv::Keys::first ? 1 : -first;
  const int stride = command.keys == kv::Keys::alternate ? 2 : first;
  return reply::list(
      Type::array,
      {value(command.name), reply::integer(command.arity),
       entry.stored != nullptr ? reply::list(Type::array, {flag}) : none, reply::integer(first),
       reply::integer(last), reply::integer(stride), none, none, none, none});
}

std::string run_command_info(Profile& /*profile*/, Items arguments) {
  std::string all = reply::make(Type::array);
  for (const Entry* entry : entries_named(arguments.empty() ? arguments : arguments.subspan(1)))
    kv::append_item(all, entry != nullptr ? describe(*entry) : reply::nil());
  return all;
}

std::string run_command_docs(Profile& /*profile*/, Items arguments) {
  std::string all = reply::make(Type::map);
  for (const Entry* entry : entries_named(arguments.subspan(1))) {
    if (entry == nullptr) continue;
    const std::string group = value(entry->stored != nullptr ? "generic" : "connection");
    kv::append_item(all, value(entry->signature().name));
    kv::append_item(
        all, reply::list(Type::map, {value("summary"), value(entry->signature().summary),
                                     value("since"), value(kRedisVersion), value("group"), group}));
  }
  return all;
}

std::string run_command_count(Profile& /*profile*/, Items /*arguments*/) {
  return reply::integer(entries_named({}).size());
}

std::string run_command_list(Profile& /*profile*/, Items /*arguments*/) {
  std::string names = reply::make(Type::array);
  for (const Entry& entry : all_entries()) kv::append_item(names, value(entry.signature().name));
  return names;
}

constexpr auto kServerCommands = std::to_array<LocalCommand>({
    {{"info", -1, "Describes the gateway"}, run_info},
    {{"config", -2, "Concerns the gateway's settings"}},
    {{"config|get", -3, "Gives those that match"}, run_config_get},
    {{"command", -1, "Describes the commands"}, run_command_info},
    {{"command|info", -2, "Gives their arguments"}, run_command_info},
    {{"command|docs", -2, "Gives their summaries"}, run_command_docs},
    {{"command|count", 2, "Counts them"}, run_command_count},
    {{"command|list", 2, "Names them"}, run_command_list},
});

}  // namespace

std::span<const LocalCommand> server_commands() { return kServerCommands; }

}  // namespace fnf::gateway
