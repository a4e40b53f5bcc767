#include <algorithm>

#include "apps/kv.h"
#include "apps/kv/commands.h"
#include "apps/kv/database.h"
#include "apps/kv/reply.h"
#include "apps/kv/watches.h"

namespace fnf::kv {
namespace {

struct Parsed {
  explicit Parsed(std::string_view request) {
    if (!request.empty() && split_items(request.substr(1), arguments))
      opcode = static_cast<Opcode>(request.front());
  }

  Opcode opcode{};  // Stays 0, which is no command, if the request is malformed.
  std::vector<std::string_view> arguments;
};

// Returns null if that version of the application has no such command.
const Command* find_command_in(std::uint32_t app_version, Opcode opcode) {
  const Command* command = find_command(opcode);
  return command != nullptr && command->since_version <= app_version ? command : nullptr;
}

std::string run_command(Database& database, const Parsed& request) {
  const Command* command = find_command_in(database.app_version(), request.opcode);
  if (command == nullptr || !command->takes(request.arguments.size()))
    return reply::error(kMalformed);
  try {
    return command->run(database, request.arguments);
  } catch (const reply::Refusal& refusal) {
    return reply::error(refusal.what());
  }
}

std::string run_transaction(Database& database, Items arguments) {
  std::vector<std::string_view> watched;
  if (arguments.empty() || !split_items(arguments[0], watched) || watched.size() % 2 != 0)
    return reply::error(kMalformed);
  for (std::size_t at = 0; at < watched.size(); at += 2) {
    if (!watches::holds(database.records(), watched[at], watched[at + 1]))
      return reply::make(Reply::Type::aborted);
  }
  std::string replies = reply::make(Reply::Type::array);
  for (const std::string_view command : arguments.subspan(1))
    database.extend_reply(replies, run_command(database, Parsed(command)));
  return replies;
}

std::string run_pipeline(Database& database, Items arguments) {
  const auto reply_bytes = arguments.size() < 2 ? std::nullopt : parse_integer(arguments[1]);
  if (!reply_bytes) return reply::error(kMalformed);
  std::string replies = reply::make(Reply::Type::array);
  for (const std::string_view bytes : arguments.subspan(2)) {
    const Parsed step(bytes);
    database.extend_reply(replies, step.opcode == Opcode::transaction
                                       ? run_transaction(database, step.arguments)
                                       : run_command(database, step));
    if (std::ssize(replies) >= *reply_bytes || database.records().tired()) break;
  }
  return replies;
}

// Outside a pipeline the first argument picks the bucket, so it must be the only key.
bool has_one_key(const Parsed& request, std::uint32_t app_version) {
  const Command* command = find_command_in(app_version, request.opcode);
  if (command == nullptr || command->keys == Keys::none) return false;
  return command->keys == Keys::first || request.arguments.size() == 1;
}

// WATCH and HSCAN change no key, but they store a mark or a cursor.
bool only_reads(std::string_view request) {
  const Command* command = request.empty() ? nullptr : find_command(Opcode{request.front()});
  return command != nullptr && !command->writes && command->opcode != Opcode::watch &&
         command->opcode != Opcode::hscan;
}

}  // namespace

std::string_view partition_key(std::string_view key) {
  const std::size_t open = key.find('{');
  if (open == std::string_view::npos) return key;
  const std::size_t close = key.find('}', open);
  if (close == std::string_view::npos || close == open + 1) return key;
  return key.substr(open + 1, close - open - 1);
}

std::string Store::execute(const Request& request, State& state) const {
  const Parsed parsed(request.data);
  const bool pipeline = parsed.opcode == Opcode::pipeline;
  if (!pipeline && !has_one_key(parsed, request.app_version)) return reply::error(kMalformed);
  Database database(state, request);
  std::string answer =
      pipeline ? run_pipeline(database, parsed.arguments) : run_command(database, parsed);
  database.finish(request.app_version);
  return answer;
}

bool Store::is_read_only(std::string_view request) const {
  if (request.empty() || Opcode{request.front()} != Opcode::pipeline) return only_reads(request);
  const Parsed pipeline(request);
  return pipeline.opcode == Opcode::pipeline && pipeline.arguments.size() > 2 &&
         std::ranges::all_of(Items(pipeline.arguments).subspan(2), only_reads);
}

// A request without a key goes to the empty key's bucket, and gets its error there.
std::optional<Partition> Store::partition(std::string_view request) const {
  if (request.empty()) return Partition::by_key({});
  const std::string_view first = first_item(request.substr(1));
  if (static_cast<Opcode>(request.front()) != Opcode::pipeline)
    return Partition::by_key(partition_key(first));
  return Partition::by_bucket(static_cast<std::uint32_t>(parse_integer(first).value_or(0)));
}

}  // namespace fnf::kv
