#include "gateway/interpreter.h"

#include "apps/kv/reply.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;
using reply::Refusal;

std::vector<std::string_view> arguments_of(const Words& words) {
  return {words.begin() + 1, words.end()};
}

std::size_t bytes_in(const Words& words) {
  std::size_t bytes = 0;
  for (const std::string& word : words) bytes += word.size() + sizeof(std::string);
  return bytes;
}

// Detects an HTTP request. A web page can make a browser post to any local port, with Redis
// commands in the body.
bool is_http(std::string_view word) {
  return kv::is_word(word, "post") || kv::is_word(word, "host:");
}

}  // namespace

Step Interpreter::interpret(const Words& words) {
  if (is_http(words[0])) {
    done_ = true;
    return Step::failing("ERR Protocol error: this port speaks the Redis protocol, and not HTTP");
  }
  try {
    const Entry& entry = identify(words);
    const bool new_command =
        entry.stored != nullptr && entry.stored->since_version > profile_.site.app_version;
    if (new_command && profile_.authenticated) return check_version(*entry.stored, words);
    require_fit(entry.signature(), words.size() - 1);
    if (std::optional<Step> step = steer(entry, words)) return std::move(*step);
    return transaction_.open() ? queue(entry, words) : make_step(entry, words);
  } catch (const Refusal& refusal) {
    std::string_view cause = refusal.what();
    if (!kv::is_word(words[0], "exec")) {
      if (transaction_.open()) transaction_.spoil();
      return Step::failing(cause);
    }
    end_transaction();
    if (cause.starts_with("ERR ")) cause.remove_prefix(4);
    return Step::failing("EXECABORT Transaction discarded because of: " + std::string(cause));
  }
}

void Interpreter::require_fit(const kv::Signature& command, std::size_t arguments) const {
  if (!command.takes(arguments)) throw Refusal(reply::wrong_arity(command.name));
  const bool open = command.name == "auth" || command.name == "hello" || command.name == "quit";
  if (!profile_.authenticated && !open) throw Refusal("NOAUTH Authentication required.");
}

Transaction Interpreter::end_transaction() {
  return std::exchange(transaction_, Transaction(profile_.site.cluster));
}

std::optional<Step> Interpreter::steer(const Entry& entry, const Words& words) {
  const std::string_view name = entry.signature().name;
  const bool open = transaction_.open();
  if (name == "watch")
    return open ? Step::failing("ERR WATCH inside MULTI is not allowed")
                : watch(*entry.stored, words);
  if (name == "exec")
    return open ? end_transaction().execute() : Step::failing("ERR EXEC without MULTI");
  if (name == "multi") {
    if (open) return Step::failing("ERR MULTI calls can not be nested");
    transaction_.begin();
  } else if (name == "discard") {
    if (!open) return Step::failing("ERR DISCARD without MULTI");
    end_transaction();
  } else if (name == "unwatch" && !open) {
    end_transaction();
  } else if (name == "quit") {
    done_ = true;
  } else {
    return std::nullopt;
  }
  return Step::replying(reply::ok());
}

// Asks the replicas whether they support a newer command yet. Until they do, it must behave like
// any unknown command: it fails whatever its arguments are, and spoils a transaction when it is
// queued. The probe has too few arguments to execute, and the replicas answer it with a syntax
// error only if they know the opcode.
Step Interpreter::check_version(const kv::Command& command, const Words& words) {
  KeyGroup key(profile_.site.cluster);
  if (words.size() > 1) key.add(words[1]);
  const std::vector<std::string_view> blanks(std::abs(command.arity) - 1);
  Step step{.parts = {{key.partition(), kv::make_request(command.opcode, blanks)}},
            .finish_bytes = bytes_in(words)};
  waiting_ = true;
  step.finish = [this, &command, words](std::span<Part> parts) {
    waiting_ = false;
    const std::string& answer = parts.front().reply;
    if (answer == reply::error(reply::kSyntaxError)) {
      profile_.site.app_version = std::max(profile_.site.app_version, command.since_version);
      prepared_ = words;
      return std::string();
    }
    if (transaction_.open()) transaction_.spoil();
    return answer == reply::error(kv::kMalformed) ? reply::error(unknown_command(words)) : answer;
  };
  return step;
}

Step Interpreter::watch(const kv::Command& command, const Words& words) {
  Step step;
  try {
    step = plan(profile_.site, command, arguments_of(words));
  } catch (const Refusal& refusal) {
    step = Step::failing(refusal.what());
  }
  waiting_ = true;
  step.finish_bytes = bytes_in(words);
  step.finish = [this, words](std::span<Part> parts) {
    waiting_ = false;
    const std::string& marks = parts.front().reply;
    try {
      if (reply::type_of(marks) != reply::Type::array)
        throw Refusal(std::string(reply::data_of(marks)));
      std::size_t key = 0;
      for (const std::string_view mark : reply::items_of(marks))
        transaction_.watch(words.at(++key), reply::data_of(mark));
    } catch (const Refusal&) {
      transaction_.note_failed_watch();
      throw;
    }
    return reply::ok();
  };
  return step;
}

Step Interpreter::make_step(const Entry& entry, const Words& words) {
  if (entry.stored != nullptr) return plan(profile_.site, *entry.stored, arguments_of(words));
  // The only such command that gets here is UNWATCH inside a transaction. It has nothing to do,
  // because EXEC forgets the watched keys anyway.
  if (entry.local->run == nullptr) return Step::replying(reply::ok());
  return {.finish = [this, run = entry.local->run, words](
                        std::span<Part> /*parts*/) { return run(profile_, arguments_of(words)); },
          .finish_bytes = bytes_in(words)};
}

Step Interpreter::queue(const Entry& entry, const Words& words) {
  const kv::Signature& command = entry.signature();
  const bool everywhere = entry.stored != nullptr && command.keys == kv::Keys::none;
  if (everywhere && profile_.site.cluster.partitioned()) {
    throw Refusal(
        "ERR '" + std::string(command.name) +
        "' goes bucket by bucket in partitioned order, so it is not allowed inside MULTI");
  }
  transaction_.queue(make_step(entry, words), command.keys_among(arguments_of(words)));
  return Step::replying(reply::make(reply::Type::status, "QUEUED"));
}

}  // namespace fnf::gateway
