#include "chaos/history.h"

#include <fstream>

#include "fnf/error.h"

namespace fnf::chaos {
namespace {

const Operation* last_set_before(const History& history, const Operation& later) {
  const Operation* last = nullptr;
  for (const Operation& earlier : history) {
    const bool precedes = earlier.returned && *earlier.returned < later.called;
    if (precedes && earlier.command == "set" && earlier.key == later.key) last = &earlier;
  }
  return last;
}

}  // namespace

void write_history(const History& history, const std::filesystem::path& file) {
  std::ofstream out(file);
  for (const Operation& operation : history) {
    const std::optional<Duration>& returned = operation.returned;
    out << operation.client << '\t' << operation.called.count() << '\t'
        << (returned ? std::to_string(returned->count()) : "?") << '\t' << operation.command << '\t'
        << operation.key << '\t' << operation.value << '\t' << (returned ? operation.reply : "?")
        << '\n';
  }
  if (!out.flush()) throw Error("cannot write " + file.string());
}

std::string make_one_read_stale(History& history, sim::Random& random) {
  const std::size_t first = random.next();
  for (std::size_t i = 0; i < history.size(); ++i) {
    Operation& read = history[(first + i) % history.size()];
    if (read.command != "get" || !read.returned) continue;
    const Operation* newer = last_set_before(history, read);
    const Operation* older = newer == nullptr ? nullptr : last_set_before(history, *newer);
    if (older == nullptr) continue;
    read.reply = "$" + older->value;
    return read.key;
  }
  throw Error("no read in the history follows two writes");
}

}  // namespace fnf::chaos
